#include "coordinator/compaction/retainer.hpp"

#include <algorithm>
#include <ctime>

#include "base/bytes.hpp"
#include "base/format.hpp"

namespace coppice::coordinator {
namespace {

using storage::DocumentRun;
using storage::RetentionRecord;

constexpr std::chrono::seconds kRetentionInterval{1};
/// A long backlog goes in several commits, so that loads get their turns in between.
constexpr std::size_t kRowsPerRemoval = 1024;
/// Far beyond any disk or lifetime, and safe in the catalog's signed numbers.
constexpr std::uint64_t kLargestBound = std::uint64_t{1} << 53;

RetentionRule rule_of(const RetentionRecord& record) {
  const auto bound = [](std::uint64_t value) {
    return value > 0 ? std::optional(value) : std::nullopt;
  };
  return {record.collection, bound(record.seconds), bound(record.bytes)};
}

bool is_past_age(const RetentionRecord& rule, std::uint64_t arrived) {
  // Times of arrival are rounded down, so a document that is just at the bound may be younger.
  return rule.seconds > 0 &&
         arrived + rule.seconds < static_cast<std::uint64_t>(std::time(nullptr));
}

std::uint64_t excess_bytes(const RetentionRecord& rule, const CollectionState& collection) {
  return rule.bytes > 0 ? collection.source_bytes - std::min(rule.bytes, collection.source_bytes)
                        : 0;
}

/// The first documents in load order that are past the rule. `oldest` gets the time of arrival of
/// the last row that was looked at, which is the oldest that stays unless the batch is full.
std::vector<RowSelection> past_rule(const Snapshot& snapshot, const RetentionRecord& rule,
                                    storage::CollectionId id, std::uint64_t& oldest) {
  std::uint64_t excess = excess_bytes(rule, snapshot.state().collections.at(id));
  std::vector<RowSelection> found;
  snapshot.for_each_run({.collection = id, .with_sizes = true}, [&](const DocumentRun& run) {
    oldest = run.arrived;
    const bool is_old = is_past_age(rule, run.arrived);
    std::uint32_t count = 0;
    for (ByteReader sizes(run.sizes); count < run.count && (is_old || excess > 0); ++count) {
      excess -= std::min(excess, sizes.varint());
    }
    if (count > 0) found.push_back({run, {0, count}});
    return count == run.count && found.size() < kRowsPerRemoval;
  });
  return found;
}

}  // namespace

void remove_arrived_before(storage::CollectionId collection, std::int64_t time,
                           DocumentEditor& documents) {
  std::vector<RowSelection> found;
  const auto take = [&](const DocumentRun& run) {
    if (std::cmp_less(run.arrived, time)) found.push_back({run, {0, run.count}});
    if (found.size() == kRowsPerRemoval) documents.remove(std::exchange(found, {}));
    return true;
  };
  // Every row is read, since the clock may have been set back between two loads.
  documents.before().for_each_run({.collection = collection, .with_sizes = true}, take);
  documents.remove(found);
}

Retainer::Retainer(Versions& versions) : versions_(&versions), thread_([this] { run(); }) {}

Retainer::~Retainer() {
  {
    const Lock lock(mutex_);
    is_stopping_ = true;
    woken_.notify_one();
  }
  thread_.join();
}

std::vector<RetentionRule> Retainer::rules() const {
  const SnapshotPtr snapshot = versions_->current();
  std::vector<RetentionRule> all(snapshot->state().retention.size());
  std::ranges::transform(snapshot->state().retention, all.begin(), rule_of);
  return all;
}

RetentionRule Retainer::change(const RetainRequest& request) {
  RetentionRecord rule{request.collection};
  versions_->commit([&](const Snapshot& snapshot) {
    std::vector<RetentionRecord> records = snapshot.state().retention;
    auto place =
        std::ranges::lower_bound(records, rule.collection, {}, &RetentionRecord::collection);
    if (place != records.end() && place->collection == rule.collection) {
      if (!request.forever) rule = *place;
      place = records.erase(place);
    }
    rule.seconds = std::min(request.seconds.value_or(rule.seconds), kLargestBound);
    rule.bytes = std::min(request.bytes.value_or(rule.bytes), kLargestBound);
    if (rule.seconds > 0 || rule.bytes > 0) records.insert(place, rule);
    return Revision{.retention = std::move(records)};
  });
  const Lock lock(mutex_);
  resumed_.insert(rule.collection);
  woken_.notify_one();
  return rule_of(rule);
}

void Retainer::pause() {
  const Lock lock(mutex_);
  paused_until_ = Clock::now() + std::chrono::hours(1);
  resumed_.clear();
}

void Retainer::run() {
  std::string last_failure;
  for (bool has_backlog = false;;) {
    Lock lock(mutex_);
    if (!is_stopping_ && !has_backlog) lock.wait_until(woken_, Clock::now() + kRetentionInterval);
    if (is_stopping_) return;
    has_backlog = false;
    std::vector<RetentionRecord> records = versions_->current()->state().retention;
    if (Clock::now() < paused_until_) {
      std::erase_if(records, [this](const RetentionRecord& rule) {
        mutex_.assume_held();
        return !resumed_.contains(rule.collection);
      });
    }
    lock.unlock();
    for (const RetentionRecord& rule : records) {
      try {
        has_backlog = enforce(rule) || has_backlog;
      } catch (const std::exception& error) {
        oldest_arrivals_.clear();
        if (std::exchange(last_failure, error.what()) == error.what()) continue;
        log_.log("retention waits: " + last_failure);
      }
    }
  }
}

bool Retainer::enforce(const RetentionRecord& rule) {
  {
    const SnapshotPtr snapshot = versions_->current();
    const storage::CollectionId* id = snapshot->state().collection_ids.find(rule.collection);
    if (id == nullptr || snapshot->state().collections.at(*id).documents == 0) return false;
    if (excess_bytes(rule, snapshot->state().collections.at(*id)) == 0 &&
        !is_past_age(rule, oldest_arrivals_[*id])) {
      return false;
    }
  }
  std::uint64_t removed = 0;
  bool has_more = false;
  versions_->commit([&](const Snapshot& snapshot) {
    // The rule is read again, so that nothing goes after the return of a change that would keep it.
    const std::vector<RetentionRecord>& records = snapshot.state().retention;
    const auto current = std::ranges::find(records, rule.collection, &RetentionRecord::collection);
    const storage::CollectionId* id = snapshot.state().collection_ids.find(rule.collection);
    if (current == records.end() || id == nullptr) return Revision();
    std::vector<RowSelection> found = past_rule(snapshot, *current, *id, oldest_arrivals_[*id]);
    if (found.empty()) return Revision();
    has_more = found.size() == kRowsPerRemoval;
    return Revision{.edit = [&removed, found = std::move(found)](DocumentEditor& documents) {
      documents.remove(found);
      removed = documents.removed();
    }};
  });
  if (removed > 0) {
    log_.log(formatted("retention removed {} of the documents in '{}'", removed, rule.collection));
  }
  return has_more;
}

}  // namespace coppice::coordinator
