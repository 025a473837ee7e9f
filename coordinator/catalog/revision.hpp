// A change of the database as its author states it, and how it turns into the catalog's next
// version: what to store, what to hold in memory, and which segments become garbage.
#pragma once

#include "coordinator/catalog/document_editor.hpp"

namespace coppice::coordinator {

/// What one commit does. A segment that has no live document afterwards is dropped with it.
struct Revision {
  std::vector<SegmentPtr> stored;  // already durable in their homes
  /// From a segment to the stored one that takes its place, with the same documents and ordinals.
  std::map<storage::SegmentId, storage::SegmentId> moved;
  /// Segments whose live documents the stored ones hold, as their contents say.
  std::vector<storage::SegmentId> merged;
  /// Adds and removes documents. It runs inside the transaction.
  std::function<void(DocumentEditor&)> edit;
  /// New `live_counts` for some segments.
  std::map<storage::SegmentId, std::string> recounted;
  /// If absent, the layout only loses what belongs to dropped segments.
  std::optional<LeasedLayout> layout;
  std::optional<std::vector<storage::WorkloadRecord>> workload;
  std::optional<std::vector<storage::RetentionRecord>> retention;
  /// Gives up the stores that are not open for new segments. They must be left empty.
  bool drop_spare_stores = false;
  storage::BrokerImage* broker = nullptr;  // as in `CatalogChange`

  /// Whether it does nothing, but for `drop_spare_stores`.
  bool empty() const {
    return stored.empty() && !edit && recounted.empty() && !layout && !workload && !retention &&
           broker == nullptr;
  }
  /// The segments and copies that it brings, which are garbage unless it commits.
  std::vector<SegmentPtr> brought_to(const Snapshot& before) const;
};

/// What follows from a revision.
struct Transition {
  SnapshotState after;
  storage::CatalogChange change;
  std::vector<SegmentPtr> added;    // the segments that `after` has and the version before lacks
  std::vector<SegmentPtr> garbage;  // once it has committed
  /// The first key of each range that came, went or lost documents.
  std::vector<storage::DocumentId> touched;
  bool retires_rows = false;
};

/// Runs the revision's edit on `table`, and works out all the rest.
Transition work_out(const Revision& revision, const Snapshot& before, storage::DocumentTable& table,
                    const Cluster& cluster);

/// The state that a catalog has stored.
SnapshotState state_of(storage::CatalogContents contents, PathRegistry& registry,
                       const Cluster& cluster);

}  // namespace coppice::coordinator
