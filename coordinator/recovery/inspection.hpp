// The work behind `check`: it verifies every replica, the catalog and the broker's log. A repair
// runs it first, to learn what it must mend.
#pragma once

#include <map>
#include <set>

#include "base/mutex.hpp"
#include "coordinator/catalog/consistency.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/recovery/recovery.hpp"

namespace coppice::coordinator::recovery {

/// A reading of all that one version of the database has stored. It leaves the cluster's `Replicas`
/// marked with what it found.
class Inspection {
 public:
  /// Does all the work.
  Inspection(Database& database, broker::Broker& broker, const Checkpoint& checkpoint);

  const CheckReport& report() const { return report_; }
  /// The segments whose records in the catalog are damaged.
  const std::set<storage::SegmentId>& misrecorded() const { return misrecorded_; }

 private:
  void compare_catalog(const storage::CatalogContents& stored);
  void read_shapes();
  void verify_stores(const Checkpoint& checkpoint);
  void verify_store(storage::StoreId store, const Checkpoint& checkpoint);
  void verify_replica(Replica replica, bool is_copy);
  void verify_log(storage::BrokerImage& image, const Checkpoint& checkpoint);
  bool can_be_read(const storage::SegmentRecord& segment);
  void report_stores();
  /// Returns the segments that are damaged, and for each whether it is lost.
  std::map<storage::SegmentId, bool> report_segments();
  void report_documents(const std::map<storage::SegmentId, bool>& damaged,
                        const Checkpoint& checkpoint);
  void report_indexes(const Checkpoint& checkpoint);

  Cluster* cluster_;
  Versions* versions_;
  SnapshotPtr snapshot_;
  CheckReport report_;
  std::set<storage::SegmentId> misrecorded_;
  std::map<storage::SegmentId, SegmentShape> shapes_;  // of those whose directories can be read

  Mutex mutex_;  // for the stores' threads
  std::map<std::pair<storage::StoreId, std::string>, std::vector<storage::SegmentId>> by_cause_
      GUARDED_BY(mutex_);
  std::set<storage::StoreId> unverified_ GUARDED_BY(mutex_);  // lost before all was read
};

}  // namespace coppice::coordinator::recovery
