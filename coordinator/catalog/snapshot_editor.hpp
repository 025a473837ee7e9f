// Makes the next version of the catalog's state from the last. Adding or dropping a segment costs
// time for that segment alone, however many others there are.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "coordinator/catalog/snapshot_state.hpp"
#include "coordinator/cluster/cluster.hpp"

namespace coppice::coordinator {

class SnapshotEditor {
 public:
  /// `registry` and `cluster` must outlive this.
  SnapshotEditor(SnapshotState state, PathRegistry& registry, const Cluster& cluster);

  /// Its sums of paths lag behind until `finish`.
  SnapshotState& state() { return state_; }

  /// Adds a segment, and returns it as the snapshot holds it.
  SegmentPtr add(Segment segment);
  void drop(storage::SegmentId id);
  /// Follows a removal that leaves the segment some live document, and returns the segment.
  SegmentPtr apply(const storage::RemovalRecord& removal);

  /// The id of a collection, which is made if it is new.
  storage::CollectionId collection_named(const std::string& name);
  /// Adds a collection that the catalog has stored.
  void add_collection(const storage::CollectionRecord& record);
  /// Counts a run as added to its collection, or with `times` -1 as removed.
  void count(const storage::DocumentRun& run, int times);
  /// A collection as it now is. The reference lasts as long as the editor.
  const storage::CollectionRecord& look_at(storage::CollectionId id) { return collection(id); }
  /// Likewise, for a change of its options or its layers.
  storage::CollectionRecord& alter(storage::CollectionId id);
  /// The collections that have been counted or altered.
  std::vector<storage::CollectionRecord> counted_collections() const;

  SnapshotState finish() &&;

 private:
  /// Changes of `PathTotals`, by collection and worker.
  using PathChanges = std::map<std::pair<storage::CollectionId, std::uint32_t>,
                               std::unordered_map<storage::PathId, PathCounts>>;
  struct Description;

  Description describe(const Segment& segment);
  SegmentPtr hold(Segment segment);
  /// Adds a segment to all the sums, or with `times` -1 takes it from them.
  void sum_up(const Segment& segment, const Description& description, int times);
  CollectionState& collection(storage::CollectionId id);
  std::uint32_t worker_of(const Segment& segment) const;

  SnapshotState state_;
  PathRegistry* registry_;
  const Cluster* cluster_;
  std::map<storage::CollectionId, CollectionState> collections_;  // those that are being changed
  std::set<storage::CollectionId> counted_;
  PathChanges path_changes_;
  PathChanges outline_changes_;
};

}  // namespace coppice::coordinator
