// The durable log of what the broker has delivered. Publishers append to it, listeners read it at
// their own pace, and the retention trims its start.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <semaphore>

#include "base/error.hpp"
#include "base/mutex.hpp"
#include "coordinator/broker/messages.hpp"
#include "storage/broker_store.hpp"

namespace coppice::coordinator::broker {

/// Consecutive deliveries, as storage/result_format.hpp has them.
struct Page {
  std::uint64_t last_sequence = 0;
  std::uint64_t deliveries = 0;
  std::string results;
};
using PagePtr = std::shared_ptr<const Page>;

/// A listener wants deliveries that have passed the retention.
class FellBehind : public Error {
 public:
  FellBehind(std::uint64_t after, std::uint64_t dropped);
};

/// All deliveries, numbered from 1 in the order of their commits, with a gap at each restore. It
/// only counts its listeners: each reads at its own pace, from the newest pages in memory or else
/// from the store. Safe for any thread.
class DeliveryLog {
 public:
  explicit DeliveryLog(storage::BrokerStore& store);

  /// Returns the sequence number of the last delivery, once all are durable. Appends that come
  /// while one is being written share the next transaction. A receipt is committed with them, and
  /// gets that number.
  std::uint64_t append(std::vector<Page> pages, std::optional<storage::Receipt> receipt = {});

  /// Passes on some pages, of which the first holds the delivery that follows `after`; none if that
  /// does not come within `patience`. Throws `FellBehind`.
  void read(std::uint64_t after, std::chrono::milliseconds patience,
            const std::function<void(const Page&)>& take);

  /// These two first drop what has passed the retention.
  storage::LogState state();
  void set_retention(const RetentionChange& change);
  /// Follows a store whose log has been replaced. Nothing may have been appended before.
  void reload();
  /// The restores that the log has come through, ascending.
  std::vector<storage::RestoreRecord> restores();

  /// Counts a listener for as long as it keeps the result, in which it stores its position.
  std::shared_ptr<std::atomic<std::uint64_t>> enrol(std::uint64_t position);
  struct Audience {
    std::uint64_t listeners = 0;
    std::uint64_t lag = 0;  // the deliveries that the slowest has yet to pass
  };
  Audience audience();

 private:
  using Clock = std::chrono::steady_clock;
  struct Group;

  void write(Group& group) REQUIRES(writing_);
  /// After a restore, waits until `sequence_clock` has passed the numbers of so many more
  /// deliveries. The gap of any later restore then has those numbers too.
  void stay_behind_clock(std::uint64_t deliveries) REQUIRES(writing_);
  void trim_if_due() REQUIRES(writing_);
  void trim() REQUIRES(writing_);
  void adopt(const storage::LogState& state) REQUIRES(writing_);
  storage::LogState known_state();
  void read_stored(std::uint64_t after, const std::function<void(const Page&)>& take);

  storage::BrokerStore* store_;
  std::counting_semaphore<> reading_{storage::BrokerStore::kReaders};

  Mutex writing_;  // taken before `mutex_`
  Clock::time_point next_trim_ GUARDED_BY(writing_);

  Mutex mutex_;
  std::condition_variable has_grown_;
  storage::LogState state_ GUARDED_BY(mutex_);
  std::shared_ptr<Group> next_ GUARDED_BY(mutex_);  // the appends that wait for a transaction
  std::vector<storage::RestoreRecord> restores_ GUARDED_BY(mutex_);
  std::vector<std::weak_ptr<std::atomic<std::uint64_t>>> positions_ GUARDED_BY(mutex_);
  std::deque<PagePtr> newest_ GUARDED_BY(mutex_);
  std::size_t newest_bytes_ GUARDED_BY(mutex_) = 0;
};

}  // namespace coppice::coordinator::broker
