#include "storage/postgres/broker_store.hpp"

#include "storage/postgres/broker_history.hpp"
#include "storage/postgres/catalog.hpp"
#include "storage/postgres/catalog_conversion.hpp"
#include "storage/postgres/connection_pool.hpp"
#include "storage/postgres/disk_room.hpp"

namespace coppice::storage::postgres {
namespace {

/// Beside those that read pages: the log's writer, and those that read or change subscriptions.
constexpr std::size_t kBrokerConnections = BrokerStore::kReaders + 3;

constexpr const char* kStateColumns =
    " dropped_sequence, last_sequence, retained_bytes, retention_bytes, retention_seconds ";

constexpr const char* kPageColumns =
    "delivery_pages (last_sequence, deliveries, written_at, block)";

// The running sums are cheap, since PostgreSQL knows a length without fetching the block.
constexpr const char* kReadPages = R"(
  SELECT last_sequence, deliveries, block FROM (
    SELECT *, sum(length(block)) OVER (ORDER BY last_sequence ROWS UNBOUNDED PRECEDING) AS bytes
    FROM delivery_pages WHERE last_sequence > $1 ORDER BY last_sequence LIMIT 256) AS next
  WHERE bytes - length(block) < $2 ORDER BY last_sequence)";

constexpr const char* kReadOldest = R"(
  SELECT last_sequence, sum(length(block)) OVER (ORDER BY last_sequence ROWS UNBOUNDED PRECEDING),
         written_at
  FROM delivery_pages WHERE last_sequence > $1 ORDER BY last_sequence LIMIT 1024)";

LogState state_in(const Rows& rows) {
  const auto column = [&](int number) { return rows.number<std::uint64_t>(0, number); };
  return {column(0), column(1), column(2), {column(3), column(4)}};
}

LogState read_state(Connection& connection) {
  return state_in(connection.query(std::string("SELECT") + kStateColumns + "FROM broker"));
}

LogState update_state(Connection& connection, const std::string& assignments, Fields parameters) {
  return state_in(connection.query(
      "UPDATE broker SET " + assignments + " RETURNING" + kStateColumns, parameters));
}

std::vector<SubscriptionRecord> read_subscriptions(Connection& connection, std::uint64_t after,
                                                   std::uint64_t most) {
  const Rows rows = connection.query(
      "SELECT number, id, expression, bindings FROM subscriptions WHERE number > $1"
      " ORDER BY number LIMIT $2",
      {encode(after), encode(most)});
  std::vector<SubscriptionRecord> records(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    records[row] = {rows.number<std::uint64_t>(row, 0), std::string(rows.bytes(row, 1)),
                    std::string(rows.bytes(row, 2)), std::string(rows.bytes(row, 3))};
  }
  return records;
}

std::uint64_t read_last_id(Connection& connection) {
  return connection.query("SELECT last_id FROM broker").number<std::uint64_t>(0, 0);
}

void add_subscriptions(Connection& connection, std::span<const SubscriptionRecord> records) {
  Copy copy(connection, "subscriptions (number, id, expression, bindings)");
  for (const SubscriptionRecord& record : records) {
    copy.add_row({encode(record.number), record.id, record.expression, record.bindings});
  }
  copy.finish();
}

/// A transaction of its own, which lasts as long as this does.
class PostgresImage final : public BrokerImage {
 public:
  explicit PostgresImage(const Endpoint& server)
      : connection_(server, server.database_or(kPrivateCatalog)) {
    connection_.execute(
        "SET idle_in_transaction_session_timeout = 0;"
        "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    state_ = {read_last_id(connection_), read_state(connection_), read_restores(connection_)};
  }

  BrokerState state() override { return state_; }

  std::vector<SubscriptionRecord> next_subscriptions() override {
    constexpr std::uint64_t kRecordsPerRead = 8192;
    std::vector<SubscriptionRecord> records =
        read_subscriptions(connection_, last_number_, kRecordsPerRead);
    if (!records.empty()) last_number_ = records.back().number;
    return records;
  }

  std::vector<Receipt> next_receipts() override {
    std::vector<Receipt> receipts = read_receipts(connection_, last_receipt_);
    if (!receipts.empty()) last_receipt_ = receipts.back().id;
    return receipts;
  }

  std::optional<DatedPage> next_page() override {
    const Rows rows = connection_.query(
        "SELECT last_sequence, deliveries, block, written_at FROM delivery_pages"
        " WHERE last_sequence > $1 ORDER BY last_sequence LIMIT 1",
        {encode(last_sequence_)});
    if (rows.size() == 0) return std::nullopt;
    last_sequence_ = rows.number<std::uint64_t>(0, 0);
    return DatedPage{
        {last_sequence_, rows.number<std::uint64_t>(0, 1), std::string(rows.bytes(0, 2))},
        rows.number<std::uint64_t>(0, 3)};
  }

 private:
  Connection connection_;
  BrokerState state_;
  std::uint64_t last_number_ = 0;
  std::string last_receipt_;
  std::uint64_t last_sequence_ = 0;
};

class PostgresBrokerStore final : public BrokerStore {
 public:
  explicit PostgresBrokerStore(const Endpoint& server)
      : server_(server),
        pool_(server, server.database_or(kPrivateCatalog), sql::catalog_migrations(),
              kBrokerConnections, convert_catalog) {}

  std::vector<SubscriptionRecord> subscriptions(std::uint64_t after, std::uint64_t most) override {
    std::vector<SubscriptionRecord> records;
    pool_.use(
        [&](Connection& connection) { records = read_subscriptions(connection, after, most); });
    return records;
  }

  std::uint64_t last_id() override {
    std::uint64_t id = 0;
    pool_.use([&](Connection& connection) {
      // The lock waits for a commit that has outlived its client.
      connection.execute("BEGIN; LOCK TABLE broker IN SHARE MODE");
      id = read_last_id(connection);
      connection.execute("COMMIT");
    });
    return id;
  }

  void commit(const SubscriptionChange& change) override {
    pool_.use([&](Connection& connection) {
      connection.execute("BEGIN");
      connection.query("DELETE FROM subscriptions WHERE number = ANY($1)",
                       {encode_array<std::uint64_t>(change.removed)});
      add_subscriptions(connection, change.added);
      connection.query("UPDATE broker SET last_id = $1", {encode(change.last_id)});
      connection.execute("COMMIT");
    });
  }

  LogState log_state() override { return with_connection(read_state); }

  std::vector<DeliveryPage> pages(std::uint64_t after, std::uint64_t bytes) override {
    std::vector<DeliveryPage> found;
    pool_.use([&](Connection& connection) {
      const Rows rows = connection.query(kReadPages, {encode(after), encode(bytes)});
      for (int row = 0; row < rows.size(); ++row) {
        found.push_back({rows.number<std::uint64_t>(row, 0), rows.number<std::uint64_t>(row, 1),
                         std::string(rows.bytes(row, 2))});
      }
    });
    return found;
  }

  std::vector<RestoreRecord> restores() override {
    std::vector<RestoreRecord> found;
    pool_.use([&](Connection& connection) { found = read_restores(connection); });
    return found;
  }

  std::optional<Receipt> receipt(const std::string& id, std::uint64_t now) override {
    std::vector<Receipt> found;
    pool_.use([&](Connection& connection) {
      connection.execute("BEGIN; LOCK TABLE broker IN SHARE MODE");
      found = find_receipt(connection, id, now);
      connection.execute("COMMIT");
    });
    return found.empty() ? std::nullopt : std::optional(found.front());
  }

  void put_receipt(const Receipt& receipt) override {
    pool_.use([&](Connection& connection) {
      connection.execute("BEGIN");
      write_receipt(connection, receipt);
      connection.execute("COMMIT");
    });
  }

  std::unique_ptr<BrokerImage> image() override { return std::make_unique<PostgresImage>(server_); }

  LogState append(std::span<DeliveryPage> pages, std::span<const Receipt> receipts,
                  std::uint64_t now) override {
    std::uint64_t deliveries = 0;
    std::uint64_t bytes = 0;
    for (const DeliveryPage& page : pages) {
      deliveries += page.deliveries;
      bytes += page.block.size();
    }
    if (const DiskRoom room(server_); !room.takes(bytes)) throw room.refusal();
    return with_connection([&](Connection& connection) {
      connection.execute("BEGIN");
      const LogState state = update_state(
          connection,
          "last_sequence = $1::bigint + coalesce((SELECT gap_end FROM restores"
          " WHERE after_sequence = broker.last_sequence AND $1::bigint > 0), last_sequence),"
          " retained_bytes = retained_bytes + $2",
          {encode(deliveries), encode(bytes)});
      std::uint64_t sequence = state.last_sequence - deliveries;
      for (Receipt receipt : receipts) {
        receipt.last_sequence += sequence;
        write_receipt(connection, receipt);
      }
      Copy copy(connection, kPageColumns);
      for (DeliveryPage& page : pages) {
        page.last_sequence = sequence += page.deliveries;
        copy.add_row({encode(sequence), encode(page.deliveries), encode(now), page.block});
      }
      copy.finish();
      connection.execute("COMMIT");
      return state;
    });
  }

  LogState trim(std::uint64_t now) override {
    return with_connection([&](Connection& connection) {
      const LogState state = read_state(connection);
      drop_receipts(connection, now - std::min(now, state.retention.seconds));
      const Rows oldest = connection.query(kReadOldest, {encode(state.dropped_sequence)});
      const auto has_expired = [&](int row) {
        return oldest.number<std::uint64_t>(row, 1) + state.retention.bytes <= state.bytes ||
               oldest.number<std::uint64_t>(row, 2) + state.retention.seconds < now;
      };
      int last = -1;
      while (last + 1 < oldest.size() && has_expired(last + 1)) ++last;
      if (last < 0) return state;
      connection.execute("BEGIN");
      connection.query(
          "DELETE FROM delivery_pages WHERE last_sequence > $1 AND last_sequence <= $2",
          {encode(state.dropped_sequence), oldest.bytes(last, 0)});
      const LogState trimmed =
          update_state(connection, "dropped_sequence = $1, retained_bytes = retained_bytes - $2",
                       {oldest.bytes(last, 0), oldest.bytes(last, 1)});
      connection.execute("COMMIT");
      return trimmed;
    });
  }

  LogState set_retention(const Retention& retention) override {
    return with_connection([&](Connection& connection) {
      return update_state(connection, "retention_bytes = $1, retention_seconds = $2",
                          {encode(retention.bytes), encode(retention.seconds)});
    });
  }

 private:
  LogState with_connection(const std::function<LogState(Connection&)>& work) {
    LogState state;
    pool_.use([&](Connection& connection) { state = work(connection); });
    return state;
  }

  Endpoint server_;
  ConnectionPool pool_;
};

}  // namespace

void replace_broker(Connection& connection, BrokerImage& image) {
  const BrokerState state = image.state();
  connection.execute("DELETE FROM subscriptions; DELETE FROM delivery_pages; DELETE FROM receipts");
  record_restore(connection, state);
  for (std::vector<SubscriptionRecord> records; !(records = image.next_subscriptions()).empty();) {
    add_subscriptions(connection, records);
  }
  for (std::vector<Receipt> receipts; !(receipts = image.next_receipts()).empty();) {
    for (const Receipt& receipt : receipts) write_receipt(connection, receipt);
  }
  std::uint64_t bytes = 0;
  Copy copy(connection, kPageColumns);
  while (const std::optional<DatedPage> dated = image.next_page()) {
    const DeliveryPage& page = dated->page;
    copy.add_row({encode(page.last_sequence), encode(page.deliveries), encode(dated->written_at),
                  page.block});
    bytes += page.block.size();
  }
  copy.finish();
  const LogState& log = state.log;
  update_state(connection,
               "last_id = $1, dropped_sequence = $2, last_sequence = $3, retained_bytes = $4,"
               " retention_bytes = $5, retention_seconds = $6",
               {encode(state.last_id), encode(log.dropped_sequence), encode(log.last_sequence),
                encode(bytes), encode(log.retention.bytes), encode(log.retention.seconds)});
}

std::unique_ptr<BrokerStore> open_broker_store(const Endpoint& server) {
  return std::make_unique<PostgresBrokerStore>(server);
}

}  // namespace coppice::storage::postgres
