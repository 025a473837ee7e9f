#include "storage/postgres/catalog.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "storage/postgres/broker_store.hpp"
#include "storage/postgres/catalog_conversion.hpp"
#include "storage/postgres/collection_table.hpp"
#include "storage/postgres/connection_pool.hpp"
#include "storage/postgres/document_table.hpp"

namespace coppice::storage::postgres {
namespace {

/// One for the commit in progress, and two for those that read documents meanwhile.
constexpr std::size_t kCatalogConnections = 3;
/// After a smaller purge, it is enough that autovacuum comes by within a minute or so.
constexpr std::uint64_t kRowsWorthAVacuum = 10'000;

constexpr std::string_view kSegmentColumns =
    "id, homes, stored_bytes, format, directory, source_bytes, live_bytes, target_bytes, key_runs,"
    " removed, slice, slices, first_label, open_rights, live_counts";

// Rows are sorted here, since PostgreSQL would order our unsigned keys as signed ones.

std::vector<SegmentRecord> read_segments(Connection& connection) {
  std::vector<SegmentRecord> segments;
  connection.stream(
      formatted("SELECT {} FROM segments", kSegmentColumns), {}, [&](const Rows& row) {
        segments.push_back(
            {.id = row.number<SegmentId>(0, 0),
             .homes = decode_array<StoreId>(row.bytes(0, 1)),
             .stored_bytes = row.number<std::uint64_t>(0, 2),
             .format = row.number<std::uint32_t>(0, 3),
             .directory = std::string(row.bytes(0, 4)),
             .contents = {.source_bytes = row.number<std::uint64_t>(0, 5),
                          .live_bytes = row.number<std::uint64_t>(0, 6),
                          .target_bytes = row.number<std::uint64_t>(0, 7),
                          .key_runs = std::string(row.bytes(0, 8)),
                          .removed = {std::string(row.bytes(0, 9))},
                          .slice = row.number<std::uint32_t>(0, 10),
                          .slices = row.number<std::uint32_t>(0, 11),
                          .first_label = row.number<DocumentLabel>(0, 12),
                          .open_rights = decode_array<DocumentLabel>(row.bytes(0, 13)),
                          .live_counts = std::string(row.bytes(0, 14))}});
      });
  std::ranges::sort(segments, {}, &SegmentRecord::id);
  return segments;
}

Layout read_layout(Connection& connection) {
  Layout layout;
  const Rows copies = connection.query("SELECT id, original, store, stored_bytes FROM copies");
  for (int row = 0; row < copies.size(); ++row) {
    layout.copies.push_back({.id = copies.number<SegmentId>(row, 0),
                             .original = copies.number<SegmentId>(row, 1),
                             .store = copies.number<StoreId>(row, 2),
                             .stored_bytes = copies.number<std::uint64_t>(row, 3)});
  }
  std::ranges::sort(layout.copies, {}, &CopyRecord::id);
  const Rows assignments =
      connection.query("SELECT query, segment, sites FROM routes ORDER BY number");
  for (int row = 0; row < assignments.size(); ++row) {
    layout.assignments.push_back({.query = std::string(assignments.bytes(row, 0)),
                                  .segment = assignments.number<SegmentId>(row, 1),
                                  .sites = decode_array<SegmentId>(assignments.bytes(row, 2))});
  }
  return layout;
}

std::vector<WorkloadRecord> read_workload(Connection& connection) {
  const Rows rows =
      connection.query("SELECT query, occurrences, collection FROM workload ORDER BY number");
  std::vector<WorkloadRecord> workload(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    workload[row] = {std::string(rows.bytes(row, 0)), rows.number<std::uint64_t>(row, 1),
                     std::string(rows.bytes(row, 2))};
  }
  return workload;
}

void change_stores(Connection& connection, const CatalogChange& change) {
  if (!change.dropped_stores.empty()) {
    connection.query("DELETE FROM stores WHERE id = ANY($1)",
                     {encode_array<StoreId>(change.dropped_stores)});
  }
  if (!change.added_stores.empty()) {
    connection.query("INSERT INTO stores SELECT unnest($1::integer[])",
                     {encode_array<StoreId>(change.added_stores)});
  }
}

void write_removals(Connection& connection, std::span<const RemovalRecord> removals) {
  if (removals.empty()) return;
  std::vector<SegmentId> segments;
  std::vector<std::uint64_t> live_bytes;
  std::vector<std::string_view> bitmaps;
  for (const RemovalRecord& removal : removals) {
    segments.push_back(removal.segment);
    live_bytes.push_back(removal.live_bytes);
    bitmaps.emplace_back(removal.removed.bits);
  }
  connection.query(
      "UPDATE segments SET live_bytes = bytes, removed = bitmap"
      " FROM unnest($1::bigint[], $2::bigint[], $3::bytea[]) removals (segment, bytes, bitmap)"
      " WHERE id = segment",
      {encode_array<SegmentId>(segments), encode_array<std::uint64_t>(live_bytes),
       encode_strings(bitmaps)});
}

void change_segments(Connection& connection, const CatalogChange& change) {
  if (!change.dropped_segments.empty()) {
    connection.query("DELETE FROM segments WHERE id = ANY($1)",
                     {encode_array<SegmentId>(change.dropped_segments)});
  }
  write_removals(connection, change.removals);
  for (const auto& [segment, counts] : change.live_counts) {
    connection.query("UPDATE segments SET live_counts = $2 WHERE id = $1",
                     {encode(segment), counts});
  }
  if (change.added_segments.empty()) return;
  Copy copy(connection, formatted("segments ({})", kSegmentColumns));
  for (const SegmentRecord& segment : change.added_segments) {
    const SegmentContents& held = segment.contents;
    copy.add_row({encode(segment.id), encode_array<StoreId>(segment.homes),
                  encode(segment.stored_bytes), encode(segment.format), segment.directory,
                  encode(held.source_bytes), encode(held.live_bytes), encode(held.target_bytes),
                  held.key_runs, held.removed.bits, encode(held.slice), encode(held.slices),
                  encode(held.first_label), encode_array<DocumentLabel>(held.open_rights),
                  held.live_counts});
  }
  copy.finish();
}

void replace_layout(Connection& connection, const Layout& layout) {
  connection.execute("DELETE FROM copies; DELETE FROM routes");
  Copy copies(connection, "copies (id, original, store, stored_bytes)");
  for (const CopyRecord& copy : layout.copies) {
    copies.add_row(
        {encode(copy.id), encode(copy.original), encode(copy.store), encode(copy.stored_bytes)});
  }
  copies.finish();
  Copy assignments(connection, "routes (number, query, segment, sites)");
  std::uint64_t number = 0;
  for (const AssignmentRecord& assignment : layout.assignments) {
    assignments.add_row({encode(number++), assignment.query, encode(assignment.segment),
                         encode_array<SegmentId>(assignment.sites)});
  }
  assignments.finish();
}

void replace_workload(Connection& connection, const std::vector<WorkloadRecord>& workload) {
  connection.execute("DELETE FROM workload");
  Copy copy(connection, "workload (number, query, occurrences, collection)");
  std::uint64_t number = 0;
  for (const WorkloadRecord& entry : workload) {
    copy.add_row({encode(number++), entry.query, encode(entry.occurrences), entry.collection});
  }
  copy.finish();
}

std::vector<RetentionRecord> read_retention(Connection& connection) {
  const Rows rows =
      connection.query("SELECT collection, seconds, bytes FROM retention_rules ORDER BY 1");
  std::vector<RetentionRecord> rules(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    rules[row] = {std::string(rows.bytes(row, 0)), rows.number<std::uint64_t>(row, 1),
                  rows.number<std::uint64_t>(row, 2)};
  }
  return rules;
}

void replace_retention(Connection& connection, const std::vector<RetentionRecord>& rules) {
  connection.execute("DELETE FROM retention_rules");
  Copy copy(connection, "retention_rules (collection, seconds, bytes)");
  for (const RetentionRecord& rule : rules) {
    copy.add_row({rule.collection, encode(rule.seconds), encode(rule.bytes)});
  }
  copy.finish();
}

void write_next_ids(Connection& connection, const NextIds& next) {
  connection.query(
      "UPDATE catalog_version SET next_document = $1, next_collection = $2, next_index_block = $3",
      {encode(next.document), encode(next.collection), encode(next.index_block)});
}

/// Begins a transaction that sees every commit so far. A commit may outlive its client, so the lock
/// waits for it: otherwise its segments would pass for garbage.
void begin_after_commits(Connection& connection) {
  connection.execute(
      "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
      "LOCK TABLE catalog_version IN SHARE MODE");
}

class PostgresCatalog final : public Catalog {
  /// Returns what `work` returns, which runs in a transaction of its own.
  template <typename Work>
  auto transact(Work work) {
    std::invoke_result_t<Work, Connection&> result{};
    pool_.use([&](Connection& connection) {
      connection.execute(formatted("BEGIN; {}", kUseIndexes));
      result = work(connection);
      connection.execute("COMMIT");
    });
    return result;
  }

 public:
  explicit PostgresCatalog(const Endpoint& server)
      : pool_(server, server.database_or(kPrivateCatalog), sql::catalog_migrations(),
              kCatalogConnections, convert_catalog) {}

  CatalogContents read() override {
    CatalogContents contents;
    pool_.use([&](Connection& connection) {
      begin_after_commits(connection);
      const Rows head = connection.query(
          "SELECT version, next_document, next_collection, next_index_block FROM catalog_version");
      contents.version = head.number<std::uint64_t>(0, 0);
      contents.next = {head.number<DocumentId>(0, 1), head.number<CollectionId>(0, 2),
                       head.number<std::uint64_t>(0, 3)};
      contents.stores = read_stores(connection);
      contents.segments = read_segments(connection);
      contents.collections = read_collections(connection);
      contents.layout = read_layout(connection);
      contents.workload = read_workload(connection);
      contents.retention = read_retention(connection);
      connection.execute("COMMIT");
    });
    return contents;
  }

  std::uint64_t version() override {
    std::uint64_t found = 0;
    pool_.use([&](Connection& connection) {
      begin_after_commits(connection);
      found = connection.query("SELECT version FROM catalog_version").number<std::uint64_t>(0, 0);
      connection.execute("COMMIT");
    });
    return found;
  }

  std::uint64_t commit(const Prepare& prepare) override {
    return transact([&](Connection& connection) {
      const auto next =
          connection.query("UPDATE catalog_version SET version = version + 1 RETURNING version")
              .number<std::uint64_t>(0, 0);
      PostgresDocuments documents(connection, next);
      const CatalogChange change = prepare(documents);
      change_stores(connection, change);
      change_segments(connection, change);
      for (const CollectionRecord& record : change.collections)
        write_collection(connection, record);
      if (change.next) write_next_ids(connection, *change.next);
      if (change.layout) replace_layout(connection, *change.layout);
      if (change.workload) replace_workload(connection, *change.workload);
      if (change.retention) replace_retention(connection, *change.retention);
      if (change.broker != nullptr) replace_broker(connection, *change.broker);
      return next;
    });
  }

  std::vector<DocumentRun> find(std::uint64_t version, std::span<const NameRange> names) override {
    return transact(
        [&](Connection& connection) { return PostgresDocuments(connection, version).find(names); });
  }

  std::vector<DocumentRun> rows(const RowQuery& query) override {
    return transact([&](Connection& connection) {
      return PostgresDocuments(connection, query.version)
          .rows(query.collection, query.from, query.with_sizes);
    });
  }

  std::vector<std::string> index_blocks(std::span<const std::uint64_t> ids) override {
    return transact([&](Connection& connection) { return read_index_blocks(connection, ids); });
  }

  void purge(std::uint64_t version) override {
    std::uint64_t purged = 0;
    while (const std::uint64_t some = transact([&](Connection& connection) {
             return PostgresDocuments(connection, version).purge_some();
           })) {
      purged += some;
    }
    if (purged < kRowsWorthAVacuum) return;
    pool_.use([](Connection& connection) { connection.execute("VACUUM documents, index_blocks"); });
  }

 private:
  ConnectionPool pool_;
};

}  // namespace

std::vector<StoreId> read_stores(Connection& connection) {
  const Rows rows = connection.query("SELECT id FROM stores");
  std::vector<StoreId> stores(rows.size());
  for (int row = 0; row < rows.size(); ++row) stores[row] = rows.number<StoreId>(row, 0);
  std::ranges::sort(stores);
  return stores;
}

std::unique_ptr<Catalog> open_catalog(const Endpoint& server) {
  return std::make_unique<PostgresCatalog>(server);
}

}  // namespace coppice::storage::postgres
