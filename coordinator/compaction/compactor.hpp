// The background work that follows commits: it merges small segments and layers, repacks those that
// are a quarter dead, purges the rows of removed documents, and has counts corrected. It needs no
// setting and no command.
#pragma once

#include <condition_variable>
#include <set>
#include <thread>

#include <filesystem>
#include "base/cancellation.hpp"
#include "base/log.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/compaction/recounter.hpp"

namespace coppice::coordinator {

/// What it has not done at a stop is found again at the next start. Safe for any thread.
class Compactor {
 public:
  /// `cluster` and `versions` must outlive this. `folder` is as for `Spool`.
  Compactor(Cluster& cluster, Versions& versions, std::filesystem::path folder);
  ~Compactor();

  /// Does all that is due on this thread, and gives the space back. It throws where the background
  /// would try again later.
  void catch_up();

 private:
  void run();
  /// Returns whether some is left for later: rows that a reader's lease keeps from being purged, or
  /// counts. `is_patient` is as for `Recounter::work`.
  bool work(bool is_patient);
  void merge_layers() REQUIRES(working_);
  void compact_at(storage::DocumentId key) REQUIRES(working_);

  Cluster* cluster_;
  Versions* versions_;
  std::filesystem::path folder_;
  Cancellation stopping_;
  LimitedLog log_;
  Recounter recounter_;
  Mutex working_;  // taken before the writers' turn, and that before `mutex_`

  std::set<storage::CollectionId> damaged_indexes_ GUARDED_BY(working_);
  Mutex mutex_;
  std::condition_variable woken_;
  bool has_news_ GUARDED_BY(mutex_) = false;
  std::set<storage::DocumentId> due_ GUARDED_BY(mutex_);  // keys at which to look for work
  std::thread thread_;
};

}  // namespace coppice::coordinator
