// The documents that one query covers: the summary and the outline that it is planned with, and
// the manifests in which its tasks are found. Making one costs time for its paths, not its
// segments.
#pragma once

#include <functional>
#include <vector>

#include "coordinator/catalog/snapshot_state.hpp"

namespace coppice::coordinator {

struct Corpus {
  /// What one worker's segments hold on one path of some class.
  struct Holding {
    storage::PathId path = 0;  // as the `PathRegistry` numbers it
    std::uint32_t worker = 0;
    std::uint64_t nodes = 0;
    std::uint64_t in_slices = 0;
  };
  using Entries = std::vector<const worker::ManifestEntry*>;

  /// `version` must outlive this.
  Corpus(const SnapshotState& version, storage::CollectionId id, const PathRegistry& registry);

  bool empty() const {
    const CollectionState* sums = state->collections.find(collection);
    return sums == nullptr || sums->held_documents == 0;
  }
  /// The position of a worker's first entry, or `kEndPosition` if it has none.
  worker::Position first_position(std::size_t worker) const;
  /// The entries of all the workers that `wanted` is true of, in order. It visits every entry.
  Entries entries(const std::function<bool(const worker::ManifestEntry&)>& wanted) const;
  /// The entries of one segment, in order.
  Entries entries_of(storage::SegmentId segment) const;
  /// The entry at a position, or null.
  const worker::ManifestEntry* entry_at(worker::Position position) const;

  /// Its version is 0 if the workers' manifests do not describe it.
  const SnapshotState* state;
  storage::CollectionId collection;

  plan::Outline outline;
  /// Of all the segments. It may count documents that are removed or of another collection, but it
  /// misses no class.
  storage::Summary summary;
  bool counts_exactly = true;                  // no segment has a document that the corpus lacks
  plan::Classes cut_classes;                   // those with a node on some spine
  std::vector<std::vector<Holding>> holdings;  // for each class of the summary
};

}  // namespace coppice::coordinator
