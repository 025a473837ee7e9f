// Keeps collections within the age and the size that `retain` has set, by removing their oldest
// documents in the background. The compactor then gives their space back.
#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <thread>

#include <set>
#include <string>
#include "base/log.hpp"
#include "coordinator/catalog/named_documents.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

/// Removes all the documents of a collection that arrived before a time, in seconds since 1970.
void remove_arrived_before(storage::CollectionId collection, std::int64_t time,
                           DocumentEditor& documents);

/// The rules themselves are part of the catalog's version. Safe for any thread.
class Retainer {
 public:
  /// `versions` must outlive this.
  explicit Retainer(Versions& versions);
  ~Retainer();

  /// By collection.
  std::vector<RetentionRule> rules() const;
  /// Commits the change, and returns the collection's rule as it then is.
  RetentionRule change(const RetainRequest& request);
  /// Removes nothing for an hour, except where a collection's rule is then changed. It is for a
  /// restore, since an old backup may have only documents that are past their age.
  void pause();

 private:
  using Clock = std::chrono::steady_clock;

  void run();
  /// Removes some of what is past the rule. Returns whether more may be waiting.
  bool enforce(const storage::RetentionRecord& rule);

  Versions* versions_;
  LimitedLog log_;
  /// For the thread alone: when the oldest document of each collection was last seen to arrive.
  std::map<storage::CollectionId, std::uint64_t> oldest_arrivals_;

  Mutex mutex_;
  std::condition_variable woken_;
  bool is_stopping_ GUARDED_BY(mutex_) = false;
  Clock::time_point paused_until_ GUARDED_BY(mutex_);
  std::set<std::string> resumed_ GUARDED_BY(mutex_);  // the collections that the pause spares
  std::thread thread_;
};

}  // namespace coppice::coordinator
