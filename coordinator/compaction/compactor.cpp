#include "coordinator/compaction/compactor.hpp"

#include "base/format.hpp"
#include "base/log.hpp"
#include "coordinator/compaction/layer_merge.hpp"
#include "coordinator/compaction/merge.hpp"
#include "coordinator/compaction/merge_policy.hpp"

namespace coppice::coordinator {
namespace {

using CompactorClock = std::chrono::steady_clock;

constexpr std::chrono::seconds kPurgeInterval{1};
constexpr std::chrono::seconds kPauseAfterFailure{10};

}  // namespace

Compactor::Compactor(Cluster& cluster, Versions& versions, std::filesystem::path folder)
    : cluster_(&cluster),
      versions_(&versions),
      folder_(std::move(folder)),
      recounter_(cluster, versions) {
  const SnapshotPtr snapshot = versions.current();
  const MergePolicy policy(*snapshot, cluster.replicas());
  for (const auto& [id, segment] : snapshot->segments()) {
    if (policy.is_candidate(*segment)) due_.insert(segment->ranges[0]);
  }
  thread_ = std::thread([this] { run(); });
  versions.observe([this](std::span<const storage::DocumentId> touched) {
    recounter_.notice(touched);
    const Lock lock(mutex_);
    due_.insert(touched.begin(), touched.end());
    has_news_ = true;
    woken_.notify_one();
  });
}

Compactor::~Compactor() {
  {
    const Lock lock(mutex_);
    stopping_.request();
    woken_.notify_one();
  }
  thread_.join();
  versions_->observe({});
}

void Compactor::catch_up() {
  work(false);
  versions_->collector().collect();
}

void Compactor::run() {
  std::string last_failure;
  while (!stopping_.requested()) {
    bool has_work_left = false;
    bool has_failed = false;
    try {
      has_work_left = work(true);
      last_failure.clear();
    } catch (const std::exception& error) {
      has_failed = true;
      if (!stopping_.requested() && std::exchange(last_failure, error.what()) != error.what()) {
        log_event("compaction waits: " + last_failure);
      }
    }

    const auto deadline =
        CompactorClock::now() + (has_failed ? kPauseAfterFailure : kPurgeInterval);
    Lock lock(mutex_);
    while (!stopping_.requested() && (has_failed || !has_news_)) {
      if (!has_failed && !has_work_left) {
        lock.wait(woken_);
      } else if (!lock.wait_until(woken_, deadline)) {
        break;
      }
    }
    has_news_ = false;
  }
}

bool Compactor::work(bool is_patient) {
  const Lock one_at_a_time(working_);
  for (;;) {
    stopping_.check();
    Lock lock(mutex_);
    const bool is_done = due_.empty();
    const storage::DocumentId key = is_done ? storage::DocumentId{} : *due_.begin();
    lock.unlock();
    // These come before each merge, since there may always be one to do, or one that must wait.
    merge_layers();
    const bool has_rows_left = versions_->purge_rows();
    if (is_done) {
      recounter_.work(is_patient, stopping_);
      return has_rows_left || recounter_.has_work();
    }
    compact_at(key);
  }
}

void Compactor::merge_layers() {
  const std::vector<storage::CollectionId> keyed = versions_->current()->state().keyed_collections;
  for (const storage::CollectionId collection : keyed) {
    if (damaged_indexes_.contains(collection)) continue;
    try {
      merge_layers_if_due(collection, *versions_, folder_, stopping_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::damaged) throw;
      log_event(std::string("an index of keys was not merged: ") + error.what());
      damaged_indexes_.insert(collection);
    }
  }
}

void Compactor::compact_at(storage::DocumentId key) {
  MergePolicy::Choice choice;
  {
    // A commit reports its keys under this lock once it is current, so none is erased unseen.
    const Lock lock(mutex_);
    choice = MergePolicy(*versions_->current(), cluster_->replicas()).choose(key);
    if (choice.segments.empty()) {
      due_.erase(due_.lower_bound(key), due_.upper_bound(choice.last_seen));
      return;
    }
  }
  try {
    merge_segments(choice.segments, *cluster_, *versions_, stopping_);
    log_.log(formatted("compaction rewrote {} of the segments", choice.segments.size()));
  } catch (const Error& error) {
    if (error.code() == ErrorCode::unavailable || error.code() == ErrorCode::cancelled) throw;
    // Trying again would not help, and the other places must not wait for this one.
    log_event(std::string("segments were not merged: ") + error.what());
    const Lock lock(mutex_);
    due_.erase(key);
  }
}

}  // namespace coppice::coordinator
