#include "coordinator/catalog/record_index.hpp"

#include <algorithm>
#include <numeric>

#include "base/checksum.hpp"

namespace coppice::coordinator {
namespace {

using storage::IndexEntry;
using storage::IndexLayer;

constexpr std::size_t kIndexBlocksPerRead = 2048;
constexpr std::uint64_t kIndexBytesPerScan = std::uint64_t{2} << 20;

/// A key that is looked up: its hash, and its place among the keys.
using HashedKey = std::pair<std::uint64_t, std::size_t>;

/// The blocks that may have some keys, and the keys of each.
struct BlockProbes {
  std::vector<std::uint64_t> ids;
  std::vector<std::span<const HashedKey>> keys;

  /// `ascending` must outlive this.
  void add(const IndexLayer& layer, std::span<const HashedKey> ascending) {
    while (!ascending.empty()) {
      const std::uint64_t block = layer.block_of(ascending[0].first);
      std::size_t count = 1;
      while (count < ascending.size() && layer.block_of(ascending[count].first) == block) ++count;
      ids.push_back(layer.first_block + block);
      keys.push_back(ascending.first(count));
      ascending = ascending.subspan(count);
    }
  }
};

/// Calls `visit(place, block)` for each of the ids, in their order.
template <typename Visit>
void for_index_blocks(const Snapshot& snapshot, std::span<const std::uint64_t> ids, Visit visit) {
  for (std::size_t first = 0; first < ids.size(); first += kIndexBlocksPerRead) {
    const auto some = ids.subspan(first, std::min(kIndexBlocksPerRead, ids.size() - first));
    // A merged layer has later ids than the layers that came while it was being merged.
    std::vector<std::uint64_t> sorted(some.begin(), some.end());
    std::ranges::sort(sorted);
    const std::vector<std::string> blocks = snapshot.index_blocks(sorted);
    for (std::size_t at = 0; at < some.size(); ++at) {
      const auto place = std::ranges::lower_bound(sorted, some[at]) - sorted.begin();
      visit(first + at, storage::open_index_block(blocks[place]));
    }
  }
}

}  // namespace

RecordIndex::RecordIndex(const Snapshot& snapshot, storage::CollectionId collection)
    : snapshot_(&snapshot) {
  if (const auto* found = snapshot.state().collections.find(collection)) layers_ = found->layers;
}

std::vector<std::optional<IndexEntry>> RecordIndex::find(
    std::span<const std::string_view> keys) const {
  std::vector<std::optional<IndexEntry>> found(keys.size());
  if (layers_.empty()) return found;
  std::vector<HashedKey> wanted(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) wanted[at] = {checksum(keys[at]), at};
  std::ranges::sort(wanted);
  BlockProbes probes;
  for (const IndexLayer& layer : layers_) probes.add(layer, wanted);

  std::vector<storage::DocumentId> documents(keys.size());
  for_index_blocks(*snapshot_, probes.ids, [&](std::size_t probe, ByteReader block) {
    for (std::span<const HashedKey> rest = probes.keys[probe];
         !rest.empty() && !block.rest().empty();) {
      const storage::IndexEntryView entry = storage::take_index_entry(block);
      const std::uint64_t hash = checksum(entry.key);
      while (!rest.empty() && rest[0].first < hash) rest = rest.subspan(1);
      for (auto key = rest.begin(); key != rest.end() && key->first == hash; ++key) {
        if (keys[key->second] != entry.key) continue;
        found[key->second].emplace(entry);
        documents[key->second] = entry.document;
      }
    }
  });
  const std::vector<bool> is_dead = find_dead(documents);
  for (std::size_t at = 0; at < found.size(); ++at) {
    if (is_dead[at]) found[at].reset();
  }
  return found;
}

std::vector<bool> RecordIndex::find_applied(std::span<const std::string> digests) const {
  std::vector<std::string> keys(digests.size());
  std::ranges::transform(digests, keys.begin(), storage::applied_file_key);
  const auto found = find(std::vector<std::string_view>(keys.begin(), keys.end()));
  std::vector<bool> is_applied(found.size());
  for (std::size_t at = 0; at < found.size(); ++at) is_applied[at] = found[at].has_value();
  return is_applied;
}

void RecordIndex::scan(const std::function<void(const Entries&)>& take,
                       std::size_t first_layer) const {
  const std::span<const IndexLayer> layers = layers_.subspan(first_layer);
  std::uint64_t bytes = 0;
  for (const IndexLayer& layer : layers) bytes += layer.bytes;
  const std::uint64_t steps = bytes / kIndexBytesPerScan + 1;
  const std::uint64_t width = UINT64_MAX / steps;
  for (std::uint64_t step = 0; step < steps; ++step) {
    Entries entries =
        read(layers, step * width, step + 1 == steps ? UINT64_MAX : (step + 1) * width - 1);
    std::stable_sort(entries.begin(), entries.end());
    std::vector<storage::DocumentId> documents(entries.size());
    if (first_layer == 0) std::ranges::transform(entries, documents.begin(), &IndexEntry::document);
    const std::vector<bool> is_dead = find_dead(documents);
    Entries newest;
    for (std::size_t at = 0; at < entries.size(); ++at) {
      const bool is_hidden = at + 1 < entries.size() && entries[at + 1].key == entries[at].key;
      if (!is_hidden && !is_dead[at]) newest.push_back(std::move(entries[at]));
    }
    take(newest);
  }
}

RecordIndex::Entries RecordIndex::read(std::span<const IndexLayer> layers, std::uint64_t least,
                                       std::uint64_t greatest) const {
  Entries entries;
  for (const IndexLayer& layer : layers) {
    std::vector<std::uint64_t> ids(layer.block_of(greatest) - layer.block_of(least) + 1);
    std::iota(ids.begin(), ids.end(), layer.first_block + layer.block_of(least));
    for_index_blocks(*snapshot_, ids, [&](std::size_t at, ByteReader block) {
      while (!block.rest().empty()) {
        IndexEntry entry(storage::take_index_entry(block));
        ByteReader::require(layer.first_block + layer.block_of(entry.hash) == ids[at]);
        if (least <= entry.hash && entry.hash <= greatest) entries.push_back(std::move(entry));
      }
    });
  }
  return entries;
}

std::vector<bool> RecordIndex::find_dead(std::span<const storage::DocumentId> documents) const {
  // In load order, each segment's key runs are decoded once.
  std::vector<std::pair<storage::DocumentId, std::size_t>> ordered;
  for (std::size_t at = 0; at < documents.size(); ++at) {
    if (documents[at] != storage::DocumentId{}) ordered.emplace_back(documents[at], at);
  }
  std::ranges::sort(ordered);
  std::vector<bool> is_dead(documents.size());
  Locator locator(*snapshot_);
  for (const auto& [document, at] : ordered) is_dead[at] = !locator.is_live(document);
  return is_dead;
}

}  // namespace coppice::coordinator
