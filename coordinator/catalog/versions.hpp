#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "coordinator/catalog/collector.hpp"
#include "coordinator/catalog/snapshot.hpp"

namespace coppice::coordinator {

/// What one commit does. Segments that no document names afterwards are dropped with it.
struct Revision {
  std::vector<DocumentPtr> dropped;
  /// A document with order 0 is put after all the others.
  std::vector<storage::DocumentRecord> added;
  std::vector<SegmentPtr> stored;  // already durable in their homes
  /// If absent, the layout only loses what belongs to dropped segments.
  std::optional<LeasedLayout> layout;
  std::optional<std::vector<storage::WorkloadRecord>> workload;
  /// Gives up the stores that are not open for new segments. They must be left empty.
  bool drop_spare_stores = false;
};

/// The catalog's current version, and the one way to make the next. Safe for any thread.
class Versions {
 public:
  /// Adds a store for each worker that has none, and opens the cluster.
  Versions(std::unique_ptr<storage::Catalog> catalog, Cluster& cluster, std::uint64_t cache_bytes);

  SnapshotPtr current() const;
  /// Commits what `revise` makes of the current version. Writers take turns; readers never wait.
  /// If it throws, nothing has changed, unless the error says that this is unknown. The next commit
  /// then finds out first.
  void commit(const std::function<Revision(const Snapshot&)>& revise);

  /// One store for each worker: where new segments go.
  const std::vector<storage::StoreId>& open_stores() const { return open_stores_; }
  /// As it was stored when the cluster started.
  const std::vector<storage::WorkloadRecord>& stored_workload() const { return stored_workload_; }
  storage::SegmentId new_segment_id() { return storage::SegmentId{++last_segment_}; }
  Collector& collector() { return collector_; }

 private:
  /// A commit whose outcome is not yet known. Each outcome makes other segments garbage.
  struct Attempt {
    SnapshotPtr after;
    Segments unnamed;
    std::vector<SegmentPtr> added;
    bool drops_spare_stores = false;
  };

  // These three need `writing_` and an attempt.
  void carry_out(const storage::CatalogChange& change);
  bool has_happened();
  void conclude(bool happened);

  void adopt(storage::CatalogContents contents);
  void publish(SnapshotPtr snapshot);
  void find_garbage(Cluster& cluster, const std::vector<storage::StoreId>& stores);

  std::unique_ptr<storage::Catalog> catalog_;
  std::vector<storage::StoreId> open_stores_;
  std::vector<storage::StoreId> spare_stores_;
  std::vector<storage::WorkloadRecord> stored_workload_;
  std::atomic<std::uint64_t> last_segment_ = 0;
  std::mutex writing_;
  std::optional<Attempt> attempt_;
  mutable std::mutex mutex_;
  SnapshotPtr current_;
  Collector collector_;
};

}  // namespace coppice::coordinator
