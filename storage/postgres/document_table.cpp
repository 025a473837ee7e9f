#include "storage/postgres/document_table.hpp"

#include <algorithm>

#include "base/checksum.hpp"
#include "base/format.hpp"

namespace coppice::storage::postgres {
namespace {

// In every statement, $1 is the version. Adding 0 to a column keeps the planner from its index.
constexpr std::string_view kNumbers =
    "first_key, collection, first_number, last_number, arrived, source_bytes";
constexpr std::string_view kVisible = "came <= $1 AND coalesce(went > $1, true)";

/// Reads the columns of `kNumbers`.
DocumentRun run_numbers(const Rows& rows, int row) {
  const auto first_number = rows.number<std::uint64_t>(row, 2);
  return {
      .first = rows.number<DocumentId>(row, 0),
      .collection = rows.number<CollectionId>(row, 1),
      .first_number = first_number,
      .count = static_cast<std::uint32_t>(rows.number<std::uint64_t>(row, 3) - first_number + 1),
      .arrived = rows.number<std::uint64_t>(row, 4),
      .source_bytes = rows.number<std::uint64_t>(row, 5)};
}

/// Reads those columns, and then the stem, the origin, the sizes and the records.
std::vector<DocumentRun> whole_runs(const Rows& rows) {
  std::vector<DocumentRun> runs(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    DocumentRun& run = runs[row] = run_numbers(rows, row);
    run.stem = rows.bytes(row, 6);
    run.origin = rows.bytes(row, 7);
    run.sizes = rows.bytes(row, 8);
    run.records = rows.bytes(row, 9);
  }
  return runs;
}

}  // namespace

std::vector<DocumentRun> PostgresDocuments::find(std::span<const NameRange> names) {
  if (names.empty()) return {};
  std::vector<std::uint64_t> hashes;
  std::vector<std::uint64_t> firsts;
  std::vector<std::uint64_t> lasts;
  for (const NameRange& range : names) {
    hashes.push_back(checksum(range.stem));
    firsts.push_back(range.first);
    lasts.push_back(range.last);
  }
  // The outer query gives each row once, however many of the names it has.
  std::vector<DocumentRun> runs = whole_runs(connection_->query(
      formatted("SELECT {}, stem, origin, sizes, records FROM documents WHERE ctid = ANY(ARRAY("
                " SELECT found.ctid"
                " FROM unnest($2::bigint[], $3::bigint[], $4::bigint[]) wanted (hash, low, high),"
                " LATERAL (SELECT ctid FROM documents WHERE stem_hash = hash"
                "  AND last_number >= low AND last_number < high + {}"
                "  AND first_number <= high AND {} OFFSET 0) found))",
                kNumbers, kLongestRun, kVisible),
      {version_, encode_array<std::uint64_t>(hashes), encode_array<std::uint64_t>(firsts),
       encode_array<std::uint64_t>(lasts)}));
  std::ranges::sort(runs, {}, &DocumentRun::first);
  return runs;
}

std::vector<DocumentRun> PostgresDocuments::rows(CollectionId collection, DocumentId from,
                                                 bool with_sizes) {
  const bool all = collection == kAllCollections;
  // Only the index on both columns gives the second order, so no other collection's row is read.
  return whole_runs(connection_->query(
      formatted("SELECT {}, stem, origin, {} FROM documents WHERE {} AND {} ORDER BY {} LIMIT {}",
                kNumbers, with_sizes ? "sizes, records" : "''::bytea, ''::bytea", kVisible,
                all ? "first_key >= $3 AND $2::integer = 0"
                    : "(collection, first_key) >= ($2, $3) AND collection <= $2",
                all ? "first_key" : "collection, first_key", with_sizes ? 128 : 4096),
      {version_, encode(collection), encode(from)}));
}

void PostgresDocuments::add(std::span<const DocumentRun> runs) {
  if (runs.empty()) return;
  // The conversion from format 1 comes here too, before the table has a column for records.
  const bool has_records = std::ranges::any_of(runs, &DocumentRun::is_keyed);
  Copy copy(*connection_,
            formatted("documents ({}, stem, origin, sizes, stem_hash, origin_hash, came{})",
                      kNumbers, has_records ? ", records" : ""));
  for (const DocumentRun& run : runs) {
    const auto add_row = [&](const auto&... records) {
      copy.add_row({encode(run.first), encode(run.collection), encode(run.first_number),
                    encode(run.names().last), encode(run.arrived), encode(run.source_bytes),
                    run.stem, run.origin, run.sizes,
                    encode(run.is_keyed() ? 0 : checksum(run.stem)), encode(checksum(run.origin)),
                    version_, records...});
    };
    if (has_records) {
      add_row(run.records);
    } else {
      add_row();
    }
  }
  copy.finish();
}

void PostgresDocuments::retire(std::span<const DocumentId> keys) {
  if (keys.empty()) return;
  connection_->query("UPDATE documents SET went = $1 WHERE first_key = ANY($2) AND went IS NULL",
                     {version_, encode_array(keys)});
}

void PostgresDocuments::retire_origins(CollectionId collection,
                                       std::span<const std::string_view> origins, DocumentId end,
                                       const OnRetired& on_retired) {
  if (origins.empty()) return;
  std::vector<std::uint64_t> hashes(origins.size());
  std::ranges::transform(origins, hashes.begin(), checksum);
  connection_->stream(
      formatted("UPDATE documents SET went = $1"
                " FROM unnest($2::bigint[], $3::bytea[]) wanted (hash, name)"
                " WHERE origin_hash = hash AND origin = name AND collection + 0 = $4"
                " AND first_key + 0 < $5 AND went IS NULL RETURNING {}",
                kNumbers),
      {version_, encode_array<std::uint64_t>(hashes), encode_strings(origins), encode(collection),
       encode(end)},
      [&](const Rows& row) { on_retired(run_numbers(row, 0)); });
}

void PostgresDocuments::retire_collection(CollectionId collection, const OnRetired& on_retired) {
  connection_->stream(
      formatted(
          "UPDATE documents SET went = $1 WHERE collection = $2 AND went IS NULL RETURNING {}",
          kNumbers),
      {version_, encode(collection)}, [&](const Rows& row) { on_retired(run_numbers(row, 0)); });
}

std::vector<DocumentRun> PostgresDocuments::retire_keyed(DocumentId first, DocumentId end) {
  return whole_runs(connection_->query(
      formatted(
          "UPDATE documents SET went = $1 WHERE first_key >= $2 AND first_key < $3"
          " AND went IS NULL AND length(records) > 0 RETURNING {}, stem, origin, sizes, records",
          kNumbers),
      {version_, encode(first), encode(end)}));
}

void PostgresDocuments::add_index_blocks(std::uint64_t first, std::span<const std::string> blocks) {
  if (blocks.empty()) return;
  Copy copy(*connection_, "index_blocks (id, block)");
  for (const std::string& block : blocks) copy.add_row({encode(first++), block});
  copy.finish();
}

void PostgresDocuments::retire_layer(const IndexLayer& layer) {
  connection_->query("INSERT INTO retired_layers VALUES ($2, $3, $1)",
                     {version_, encode(layer.first_block), encode(layer.blocks)});
}

std::uint64_t PostgresDocuments::purge_some() {
  std::uint64_t purged =
      connection_
          ->query(
              "DELETE FROM documents WHERE ctid = ANY(ARRAY("
              " SELECT ctid FROM documents WHERE went <= $1 LIMIT 16384)) RETURNING 0",
              {version_})
          .size();
  const Rows layers = connection_->query(
      "DELETE FROM retired_layers WHERE went <= $1 RETURNING first_block, blocks", {version_});
  for (int row = 0; row < layers.size(); ++row) {
    connection_->query("DELETE FROM index_blocks WHERE id >= $1 AND id < $1 + $2",
                       {layers.bytes(row, 0), layers.bytes(row, 1)});
    purged += layers.number<std::uint64_t>(row, 1);
  }
  return purged;
}

std::vector<std::string> read_index_blocks(Connection& connection,
                                           std::span<const std::uint64_t> ids) {
  const Rows rows = connection.query("SELECT id, block FROM index_blocks WHERE id = ANY($1)",
                                     {encode_array(ids)});
  std::vector<std::string> blocks(ids.size());
  for (int row = 0; row < rows.size(); ++row) {
    const auto found = std::ranges::lower_bound(ids, rows.number<std::uint64_t>(row, 0));
    blocks.at(found - ids.begin()) = rows.bytes(row, 1);
  }
  return blocks;
}

}  // namespace coppice::storage::postgres
