#include "storage/postgres/collection_table.hpp"

#include <algorithm>

namespace coppice::storage::postgres {

std::vector<CollectionRecord> read_collections(Connection& connection) {
  const Rows rows = connection.query(
      "SELECT id, name, documents, source_bytes, record_path, key_path, version_path,"
      " deletion_path, deletion_key_path, layers FROM collections");
  std::vector<CollectionRecord> collections(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    const auto text = [&](int column) { return std::string(rows.bytes(row, column)); };
    collections[row] = {rows.number<CollectionId>(row, 0),
                        text(1),
                        rows.number<std::uint64_t>(row, 2),
                        rows.number<std::uint64_t>(row, 3),
                        {text(4), text(5), text(6), text(7), text(8)}};
    const std::vector<std::uint64_t> numbers = decode_array<std::uint64_t>(rows.bytes(row, 9));
    for (std::size_t at = 0; at + 5 <= numbers.size(); at += 5) {
      collections[row].layers.push_back(
          {numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3], numbers[at + 4]});
    }
  }
  std::ranges::sort(collections, {}, &CollectionRecord::id);
  return collections;
}

void write_collection(Connection& connection, const CollectionRecord& collection) {
  if (!collection.exists()) {
    connection.query("DELETE FROM collections WHERE id = $1", {encode(collection.id)});
    return;
  }
  std::vector<std::uint64_t> layers;
  for (const IndexLayer& layer : collection.layers) {
    layers.insert(layers.end(),
                  {layer.first_block, layer.blocks, layer.bytes, layer.records, layer.deletions});
  }
  const RecordOptions& options = collection.record_options;
  connection.query(
      "INSERT INTO collections VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)"
      " ON CONFLICT (id) DO UPDATE SET documents = $3, source_bytes = $4, deletion_path = $8,"
      " deletion_key_path = $9, layers = $10",
      {encode(collection.id), collection.name, encode(collection.documents),
       encode(collection.source_bytes), options.record, options.key, options.version,
       options.deletion, options.deletion_key, encode_array<std::uint64_t>(layers)});
}

}  // namespace coppice::storage::postgres
