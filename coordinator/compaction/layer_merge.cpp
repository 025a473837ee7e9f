#include "coordinator/compaction/layer_merge.hpp"

#include <optional>

#include "coordinator/catalog/record_index.hpp"
#include "coordinator/load/spool.hpp"

namespace coppice::coordinator {
namespace {

/// A layer is merged with the newer ones once it is at most this many times as large as they are
/// together. An entry is thus rewritten a few times for each tripling of the index.
constexpr std::uint64_t kLayerRatio = 2;
constexpr std::size_t kFewestMergedLayers = 4;
constexpr std::size_t kBlockBytesPerPiece = std::size_t{256} << 10;

/// The oldest layer of the merge that is due, which takes all from there on.
std::optional<std::size_t> first_to_merge(const storage::CollectionRecord& collection) {
  const std::vector<storage::IndexLayer>& layers = collection.layers;
  std::uint64_t records = 0;
  std::uint64_t deletions = 0;
  std::uint64_t newer_bytes = 0;
  for (const storage::IndexLayer& layer : layers) {
    records += layer.records;
    deletions += layer.deletions;
    newer_bytes += layer.bytes;
  }
  const std::uint64_t dead = records - std::min(records, collection.documents);
  if (dead > collection.documents + deletions) return 0;
  for (std::size_t first = 0; first + kFewestMergedLayers <= layers.size(); ++first) {
    newer_bytes -= layers[first].bytes;
    if (layers[first].bytes <= kLayerRatio * newer_bytes) return first;
  }
  return std::nullopt;
}

}  // namespace

void merge_layers_if_due(storage::CollectionId collection, Versions& versions,
                         const std::filesystem::path& folder, const Cancellation& cancellation) {
  const SnapshotPtr snapshot = versions.current();
  const CollectionState* read = snapshot->state().collections.find(collection);
  const std::optional<std::size_t> first = read == nullptr ? std::nullopt : first_to_merge(*read);
  if (!first) return;

  std::uint64_t most_bytes = 0;
  for (const storage::IndexLayer& layer : std::span(read->layers).subspan(*first))
    most_bytes += layer.bytes;
  Spool spool(folder);
  std::string blocks;
  storage::LayerWriter writer(most_bytes, [&](const std::string& block) {
    put_string(blocks, block);
    if (blocks.size() >= kBlockBytesPerPiece) spool.add(0, std::exchange(blocks, {}));
  });
  const auto write = [&](const RecordIndex::Entries& entries) {
    cancellation.check();
    for (const storage::IndexEntry& entry : entries) writer.add(entry);
  };
  RecordIndex(*snapshot, collection).scan(write, *first);
  const storage::IndexLayer merged = writer.finish();
  spool.add(0, blocks);

  const auto put_merged = [&](DocumentEditor& documents) {
    spool.for_each([&](std::uint64_t /*group*/, std::string_view piece) {
      for (ByteReader in(piece); !in.rest().empty();)
        documents.add_index_block(std::string(in.string()));
    });
    documents.put_layer(collection, merged, *first, read->layers.size() - *first);
  };
  // Loads only add layers after these, but the collection may have been removed.
  versions.commit([&](const Snapshot& now) {
    return now.state().collections.contains(collection) ? Revision{.edit = put_merged} : Revision();
  });
}

}  // namespace coppice::coordinator
