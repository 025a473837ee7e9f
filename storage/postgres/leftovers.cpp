#include "storage/postgres/leftovers.hpp"

#include <cstdint>
#include <cstdlib>
#include <set>

#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {
namespace {

namespace fs = std::filesystem;

/// What has a lower number was made by initdb.
constexpr std::uint64_t kFirstUserObject = 16384;

/// PostgreSQL's manual, "Database File Layout": an entry's name starts with its object's number.
void keep_only(const Rows& numbers, const fs::path& folder) {
  std::set<std::uint64_t> known;
  for (int row = 0; row < numbers.size(); ++row)
    known.insert(numbers.number<std::uint64_t>(row, 0));
  for (const fs::path& entry : fs::directory_iterator(folder)) {
    const std::uint64_t number = std::strtoull(entry.filename().c_str(), nullptr, 10);
    if (number >= kFirstUserObject && !known.contains(number)) fs::remove_all(entry);
  }
}

}  // namespace

void remove_leftovers(const fs::path& folder) {
  const Endpoint server = Endpoint::of_private_server(folder);
  const fs::path base = folder / "data/base";
  Connection connection(server, "postgres");
  keep_only(connection.query("SELECT oid::bigint FROM pg_database"), base);
  const Rows stores = connection.query(
      "SELECT datname::text, oid::text FROM pg_database WHERE starts_with(datname, "
      "'coppice_store_')");
  for (int row = 0; row < stores.size(); ++row) {
    try {
      keep_only(Connection(server, std::string(stores.bytes(row, 0)))
                    .query("SELECT coalesce(pg_relation_filenode(oid), 0)::bigint FROM pg_class"),
                base / stores.bytes(row, 1));
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // It is half dropped or damaged, and whoever opens it will deal with that.
    }
  }
}

}  // namespace coppice::storage::postgres
