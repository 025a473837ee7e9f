// Corrects the counts of the segments that have lost documents, or that hold several collections.
// Until it has, the corpus's summary counts too much, and `count` must ask the workers.
#pragma once

#include <chrono>
#include <set>
#include <vector>

#include "base/cancellation.hpp"
#include "coordinator/catalog/versions.hpp"

namespace coppice::coordinator {

/// It has no thread: the compactor calls it. Safe for any thread.
class Recounter {
 public:
  using Clock = std::chrono::steady_clock;

  /// The arguments must outlive this.
  Recounter(Cluster& cluster, Versions& versions);

  /// Takes the keys that a commit has touched.
  void notice(std::span<const storage::DocumentId> touched);
  /// Whether any segment is waiting.
  bool has_work() const;
  /// Counts the waiting segments. With `is_patient` it does so only while removals pause, since
  /// each would undo its work, or once it has waited for long.
  void work(bool is_patient, const Cancellation& cancellation);

 private:
  /// The next few keys that wait, or none if the work should end.
  std::vector<storage::DocumentId> next_keys(bool is_patient);
  void recount(std::span<const storage::DocumentId> keys, const Cancellation& cancellation);

  Cluster* cluster_;
  Versions* versions_;
  mutable Mutex mutex_;
  std::set<storage::DocumentId> waiting_ GUARDED_BY(mutex_);  // a key of each segment
  Clock::time_point first_noticed_ GUARDED_BY(mutex_);
  Clock::time_point last_noticed_ GUARDED_BY(mutex_);
};

}  // namespace coppice::coordinator
