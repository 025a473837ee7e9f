// The data of one version of the catalog in memory. It has a record for each segment and none for
// each document, and a copy of it shares everything with the original until either is changed.
#pragma once

#include <map>

#include "coordinator/catalog/layout.hpp"
#include "coordinator/catalog/path_registry.hpp"
#include "worker/manifest.hpp"

namespace coppice::coordinator {

/// A collection, or all of them together, with sums over the segments that hold its documents.
struct CollectionState : storage::CollectionRecord {
  std::uint64_t held_documents = 0;  // as `documents`, unless the catalog has lost a segment's row
  std::int64_t missing_slices = 0;
  std::int64_t damaged_segments = 0;
  std::int64_t segments_by_name = 0;  // those whose summaries are not by path
};

struct StoreUsage {
  std::uint64_t segments = 0;
  std::uint64_t bytes = 0;
  std::uint64_t first_bytes = 0;  // of the segments whose first home it is
};

/// Names the sum on one path over a collection's segments whose first home is on one worker.
struct PathKey {
  storage::CollectionId collection{};
  storage::PathId path = 0;
  std::uint32_t worker = 0;  // from 0

  auto operator<=>(const PathKey&) const = default;
};

using PathTotals = PersistentMap<PathKey, PathCounts>;

struct SnapshotState {
  std::uint64_t version = 0;
  storage::NextIds next;

  Segments segments;
  /// Each range that has a live document, and so the order of results.
  PersistentMap<worker::Position, SegmentPtr> order;
  std::vector<worker::Manifest> manifests;  // by worker
  std::map<storage::StoreId, StoreUsage> usage;
  std::uint64_t old_segments = 0;  // of an earlier format than the current one

  /// It has `kAllCollections` too, unless it is empty.
  PersistentMap<storage::CollectionId, CollectionState> collections;
  PersistentMap<std::string, storage::CollectionId> collection_ids;
  std::vector<storage::CollectionId> keyed_collections;
  PathTotals paths;
  PathTotals outlines;

  std::vector<storage::RetentionRecord> retention;  // by collection
  std::shared_ptr<const IndexedLayout> layout = std::make_shared<const IndexedLayout>();
};

}  // namespace coppice::coordinator
