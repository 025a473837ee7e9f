// One version of the catalog, as a reader holds it. Its segments are in memory, and its documents
// are read from the catalog's rows. Holding it keeps both from being deleted.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "coordinator/catalog/corpus.hpp"

namespace coppice::coordinator {

/// It never changes, and is safe for any thread.
class Snapshot {
 public:
  /// A collection's name. An absent one means all of them.
  using Collection = std::optional<std::string>;

  /// `catalog` and `registry` must outlive this.
  Snapshot(SnapshotState state, storage::Catalog& catalog, PathRegistry& registry)
      : state_(std::move(state)), catalog_(&catalog), registry_(&registry) {}

  const SnapshotState& state() const { return state_; }
  std::uint64_t version() const { return state_.version; }
  const Segments& segments() const { return state_.segments; }
  const IndexedLayout& layout() const { return *state_.layout; }
  PathRegistry& registry() const { return *registry_; }
  /// Null if the query runs on homes alone.
  const Assignments* assignments(const std::string& query) const;

  /// The sums over all the collections.
  CollectionState totals() const;
  /// Throws `not_found` for an unknown name.
  storage::CollectionId collection_id(const Collection& collection) const;
  std::string collection_name(storage::CollectionId id) const;

  /// The segment that has a key in its range, or all the slices of the document with that key.
  std::vector<SegmentPtr> segments_at(storage::DocumentId key) const;

  /// Passes `take` the rows that the query asks for, until it returns false. The query's version is
  /// ignored. No connection is held while `take` runs. A keyed row comes as its stretches of live
  /// records.
  void for_each_run(storage::RowQuery query,
                    const std::function<bool(const storage::DocumentRun&)>& take) const;
  /// As `Catalog::find`.
  std::vector<storage::DocumentRun> find(std::span<const storage::NameRange> names) const {
    return catalog_->find(version(), names);
  }

  /// As `Catalog::index_blocks`.
  std::vector<std::string> index_blocks(std::span<const std::uint64_t> ids) const {
    return catalog_->index_blocks(ids);
  }

  /// Built on first use, and kept as long as the snapshot. Throws `not_found` for an unknown name,
  /// and `damaged` unless the catalog describes all of the collection.
  const Corpus& corpus(const Collection& collection) const;

 private:
  void require_whole(const CollectionState& collection) const;

  SnapshotState state_;
  storage::Catalog* catalog_;
  PathRegistry* registry_;

  mutable Mutex mutex_;
  mutable std::map<storage::CollectionId, Corpus> corpora_ GUARDED_BY(mutex_);
};

using SnapshotPtr = std::shared_ptr<const Snapshot>;

/// Finds where rows lie. It remembers the last segment, so rows in load order are cheap to find.
class Locator {
 public:
  /// `snapshot` must outlive this.
  explicit Locator(const Snapshot& snapshot) : snapshot_(&snapshot) {}

  /// Where the run's first document lies. It is empty unless the segments hold all of the run.
  std::vector<storage::DocumentPart> parts_of(const storage::DocumentRun& run);
  /// Likewise, but throws `damaged` in place of giving nothing.
  std::vector<storage::DocumentPart> whole_parts_of(const storage::DocumentRun& run);

  /// Whether the version has the document with this order key.
  bool is_live(storage::DocumentId key);
  /// The run's stretches of live documents. It must have its sizes.
  std::vector<storage::DocumentRun> live_parts(const storage::DocumentRun& run);

 private:
  const storage::KeyRun* key_run_in(const SegmentPtr& segment, storage::DocumentId key);

  const Snapshot* snapshot_;
  SegmentPtr decoded_;
  std::vector<storage::KeyRun> runs_;  // of that segment
};

/// Throws `damaged` if the catalog's copy of the segment's directory cannot be read.
void require_directory(const Segment& segment);

}  // namespace coppice::coordinator
