#include "storage/postgres/block_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "storage/postgres/connection_pool.hpp"

namespace coppice::storage::postgres {
namespace {

constexpr std::size_t kConnections = 4;
constexpr std::string_view kPrivatePrefix = "coppice_store_";

std::string private_name(StoreId store) {
  return fmt::format("{}{}", kPrivatePrefix, static_cast<std::uint32_t>(store));
}

/// Does what VACUUM FULL does, but lets readers go on until the tables change places.
constexpr const char* kRewrite =
    "BEGIN; LOCK TABLE blocks IN EXCLUSIVE MODE;"
    "CREATE TABLE rewritten (LIKE blocks INCLUDING ALL);"
    "INSERT INTO rewritten SELECT * FROM blocks;"
    "DROP TABLE blocks; ALTER TABLE rewritten RENAME TO blocks;"
    "ALTER INDEX rewritten_pkey RENAME TO blocks_pkey; COMMIT";

/// Plain VACUUM makes dead space reusable, but shortens a file only at its end. A rewrite frees all
/// of it, at the price of copying what is alive while writers wait, so it is kept for when that is
/// the lesser part.
void reclaim_space(Connection& connection) {
  connection.execute("VACUUM blocks");
  // Each row is allowed 100 bytes of overhead, and the table some nearly empty pages.
  const Rows mostly_dead = connection.query(
      "SELECT pg_total_relation_size('blocks')"
      "     > 2 * coalesce(sum(octet_length(bytes) + 100), 0) + 262144 FROM blocks");
  if (mostly_dead.number<bool>(0, 0)) connection.execute(kRewrite);
}

class PostgresStore final : public BlockStore {
 public:
  PostgresStore(const Endpoint& server, StoreId store)
      : number_(static_cast<std::uint32_t>(store)),
        pool_(server, server.database_or(private_name(store)), sql::store_migrations(),
              kConnections) {}

  std::vector<std::string> read(SegmentId segment, std::uint32_t first,
                                std::uint32_t count) override {
    const std::uint64_t end = std::uint64_t{first} + count;
    std::vector<std::string> blocks;
    pool_.use([&](Connection& connection) {
      connection.stream(
          "SELECT bytes FROM blocks WHERE segment = $1 AND number >= $2::bigint"
          " AND number < $3::bigint ORDER BY number",
          {encode(segment), encode(std::uint64_t{first}), encode(end)},
          [&](const Rows& row) { blocks.emplace_back(row.bytes(0, 0)); });
    });
    if (blocks.size() != count) {
      throw Error(
          ErrorCode::damaged,
          fmt::format("store {} lacks {} of blocks {} to {} of segment {}", number_,
                      count - blocks.size(), first, end - 1, static_cast<std::uint64_t>(segment)),
          "Load the affected documents again.");
    }
    return blocks;
  }

  void write(std::span<const StoredSegment> segments) override {
    if (segments.empty()) return;
    pool_.use([&](Connection& connection) {
      Copy copy(connection, "blocks (segment, number, bytes)");
      for (const StoredSegment& segment : segments) {
        std::uint32_t number = 0;
        for (const std::string& block : segment.blocks) {
          copy.add_row({encode(segment.id), encode(number++), block});
        }
      }
      copy.finish();
    });
  }

  void erase(std::span<const SegmentId> segments) override {
    if (segments.empty()) return;
    const std::lock_guard lock(erasing_);
    pool_.use([&](Connection& connection) {
      connection.query("DELETE FROM blocks WHERE segment = ANY($1)", {encode_array(segments)});
      reclaim_space(connection);
    });
  }

  std::vector<SegmentId> segments() override {
    std::vector<SegmentId> ids;
    pool_.use([&](Connection& connection) {
      const Rows rows = connection.query("SELECT DISTINCT segment FROM blocks");
      for (int row = 0; row < rows.size(); ++row) ids.push_back(rows.number<SegmentId>(row, 0));
    });
    std::ranges::sort(ids);
    return ids;
  }

 private:
  std::uint32_t number_;
  ConnectionPool pool_;
  std::mutex erasing_;  // a VACUUM stalls for seconds while another waits behind it
};

}  // namespace

std::unique_ptr<BlockStore> open_store(const Endpoint& server, StoreId store) {
  return std::make_unique<PostgresStore>(server, store);
}

std::vector<StoreId> private_stores(const Endpoint& server) {
  const Rows rows = Connection(server, "postgres")
                        .query(
                            "SELECT substr(datname, length($1) + 1)::integer FROM pg_database"
                            " WHERE datname ~ ('^' || $1 || '[0-9]{1,9}$') ORDER BY 1",
                            {kPrivatePrefix});
  std::vector<StoreId> stores(rows.size());
  for (int row = 0; row < rows.size(); ++row) stores[row] = rows.number<StoreId>(row, 0);
  return stores;
}

void drop_private_store(const Endpoint& server, StoreId store) {
  Connection(server, "postgres").execute("DROP DATABASE " + private_name(store) + " WITH (FORCE)");
}

}  // namespace coppice::storage::postgres
