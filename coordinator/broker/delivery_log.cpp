#include "coordinator/broker/delivery_log.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include <thread>
#include "base/first_failure.hpp"
#include "base/format.hpp"
#include "storage/segment/block.hpp"

namespace coppice::coordinator::broker {
namespace {

/// Listeners that keep up are served from so much memory, which they share.
constexpr std::size_t kNewestBytes = std::size_t{16} << 20;
/// What a listener that is behind takes from the store at once, packed.
constexpr std::uint64_t kReadBytes = std::uint64_t{256} << 10;
constexpr std::chrono::seconds kTrimInterval{1};
/// Far beyond any disk or lifetime, and safe to add to in the store's signed numbers.
constexpr std::uint64_t kMostRetention = std::uint64_t{1} << 53;

std::uint64_t now() { return static_cast<std::uint64_t>(std::time(nullptr)); }

std::size_t footprint(const Page& page) { return sizeof page + page.results.capacity(); }

}  // namespace

FellBehind::FellBehind(std::uint64_t after, std::uint64_t dropped)
    : Error(ErrorCode::not_found,
            formatted("the listener has fallen behind the retention: deliveries {} to {} are gone",
                      after + 1, dropped),
            formatted("Listen after {} to go on without them. 'coppice broker --help' says how "
                      "to keep deliveries longer.",
                      dropped)) {}

struct DeliveryLog::Group {
  std::vector<Page> pages;
  std::vector<storage::DeliveryPage> packed;
  std::vector<storage::Receipt> receipts;
  std::uint64_t deliveries = 0;
  std::uint64_t sequence_before = 0;  // once it is written
  bool is_written = false;
  FirstFailure failure;
};

DeliveryLog::DeliveryLog(storage::BrokerStore& store)
    : store_(&store),
      state_(store.log_state()),
      next_(std::make_shared<Group>()),
      restores_(store.restores()) {}

std::uint64_t DeliveryLog::append(std::vector<Page> pages,
                                  std::optional<storage::Receipt> receipt) {
  std::vector<storage::DeliveryPage> packed;
  packed.reserve(pages.size());
  storage::BlockPacker packer;
  for (const Page& page : pages) packed.push_back({0, page.deliveries, packer.pack(page.results)});

  Lock lock(mutex_);
  if (pages.empty() && !receipt) return state_.last_sequence;
  const std::shared_ptr<Group> group = next_;
  for (const Page& page : pages) group->deliveries += page.deliveries;
  const std::uint64_t last = group->deliveries;
  if (receipt) group->receipts.emplace_back(std::move(*receipt)).last_sequence = last;
  std::ranges::move(pages, std::back_inserter(group->pages));
  std::ranges::move(packed, std::back_inserter(group->packed));
  lock.unlock();

  const Lock turn(writing_);
  if (!std::exchange(group->is_written, true)) {
    group->failure.attempt([&] {
      writing_.assume_held();
      write(*group);
    });
  }
  group->failure.rethrow();
  return group->sequence_before + last;
}

void DeliveryLog::write(Group& group) {
  Lock lock(mutex_);
  next_ = std::make_shared<Group>();
  lock.unlock();
  // Trimming comes first, so that its failure is never reported for an append that has succeeded.
  trim_if_due();
  stay_behind_clock(group.deliveries);
  const storage::LogState state = store_->append(group.packed, group.receipts, now());
  group.sequence_before = state.last_sequence - group.deliveries;

  lock.lock();
  for (std::size_t i = 0; i < group.pages.size(); ++i) {
    group.pages[i].last_sequence = group.packed[i].last_sequence;
    newest_bytes_ += footprint(group.pages[i]);
    newest_.push_back(std::make_shared<Page>(std::move(group.pages[i])));
  }
  for (; newest_bytes_ > kNewestBytes; newest_.pop_front()) newest_bytes_ -= footprint(*newest_[0]);
  lock.unlock();
  adopt(state);
}

void DeliveryLog::stay_behind_clock(std::uint64_t deliveries) {
  Lock lock(mutex_);
  if (restores_.empty()) return;
  const std::uint64_t last = past_gap(restores_, state_.last_sequence) + deliveries;
  lock.unlock();
  // If the clock has been set back, the wait is still no longer than these deliveries take.
  const std::uint64_t ahead =
      std::min(deliveries, last - std::min(last, storage::sequence_clock()));
  std::this_thread::sleep_for(std::chrono::microseconds(ahead / storage::kSequencesPerMicrosecond));
}

void DeliveryLog::read(std::uint64_t after, std::chrono::milliseconds patience,
                       const std::function<void(const Page&)>& take) {
  Lock lock(mutex_);
  const Clock::time_point deadline = Clock::now() + patience;
  while (state_.last_sequence <= after && lock.wait_until(has_grown_, deadline)) continue;
  if (state_.last_sequence <= after) return;
  after = past_gap(restores_, after);
  if (after < state_.dropped_sequence) throw FellBehind(after, state_.dropped_sequence);
  const auto found = std::ranges::upper_bound(newest_, after, {}, &Page::last_sequence);
  const PagePtr page = found == newest_.end() ? nullptr : *found;
  lock.unlock();
  if (page && page->last_sequence - page->deliveries <= after) return take(*page);
  read_stored(after, take);
}

void DeliveryLog::read_stored(std::uint64_t after, const std::function<void(const Page&)>& take) {
  std::vector<storage::DeliveryPage> stored;
  FirstFailure failure;
  reading_.acquire();
  failure.attempt([&] { stored = store_->pages(after, kReadBytes); });
  reading_.release();
  failure.rethrow();

  if (stored.empty() || stored[0].last_sequence - stored[0].deliveries > after) {
    const std::uint64_t dropped = state().dropped_sequence;
    if (after < dropped) throw FellBehind(after, dropped);
    throw Error(ErrorCode::damaged, formatted("the broker's log lacks delivery {}", after + 1),
                "Restore the database, or listen after a later delivery.");
  }
  for (const storage::DeliveryPage& packed : stored) {
    // A gap further on is reported by the read that starts at it.
    if (packed.last_sequence - packed.deliveries > after) return;
    after = packed.last_sequence;
    Page page{packed.last_sequence, packed.deliveries};
    try {
      storage::unpack_block(packed.block, page.results);
    } catch (const Error& error) {
      throw Error(
          error.code(),
          formatted("deliveries {} to {}: {}", after - page.deliveries + 1, after, error.what()),
          formatted("Restore the database, or listen after {}.", after));
    }
    take(page);
  }
}

storage::LogState DeliveryLog::state() {
  const Lock turn(writing_);
  trim();
  return known_state();
}

storage::LogState DeliveryLog::known_state() {
  const Lock lock(mutex_);
  return state_;
}

void DeliveryLog::set_retention(const RetentionChange& change) {
  if (change.bytes == 0 || change.seconds == 0) {
    throw Error(ErrorCode::usage, "the retention must be above 0");
  }
  const Lock turn(writing_);
  trim();
  const storage::Retention old = known_state().retention;
  adopt(store_->set_retention({std::min(change.bytes.value_or(old.bytes), kMostRetention),
                               std::min(change.seconds.value_or(old.seconds), kMostRetention)}));
}

void DeliveryLog::reload() {
  const Lock turn(writing_);
  std::vector<storage::RestoreRecord> restores = store_->restores();
  Lock lock(mutex_);
  restores_.swap(restores);
  lock.unlock();
  adopt(store_->log_state());
}

std::vector<storage::RestoreRecord> DeliveryLog::restores() {
  const Lock lock(mutex_);
  return restores_;
}

std::shared_ptr<std::atomic<std::uint64_t>> DeliveryLog::enrol(std::uint64_t position) {
  auto shown = std::make_shared<std::atomic<std::uint64_t>>(position);
  const Lock lock(mutex_);
  std::erase_if(positions_, [](const auto& other) { return other.expired(); });
  positions_.push_back(shown);
  return shown;
}

DeliveryLog::Audience DeliveryLog::audience() {
  const Lock lock(mutex_);
  Audience audience;
  for (const auto& each : positions_) {
    const auto position = each.lock();
    if (!position) continue;
    ++audience.listeners;
    const std::uint64_t passed = *position;
    std::uint64_t lag = state_.last_sequence - std::min(passed, state_.last_sequence);
    for (const storage::RestoreRecord& restore : restores_) {
      if (passed <= restore.after_sequence && restore.gap_end < state_.last_sequence) {
        lag -= restore.gap_end - restore.after_sequence;
      }
    }
    audience.lag = std::max(audience.lag, lag);
  }
  return audience;
}

void DeliveryLog::trim_if_due() {
  if (Clock::now() >= next_trim_) trim();
}

void DeliveryLog::trim() {
  for (std::uint64_t dropped = UINT64_MAX; dropped != known_state().dropped_sequence;) {
    dropped = known_state().dropped_sequence;
    adopt(store_->trim(now()));
  }
  next_trim_ = Clock::now() + kTrimInterval;
}

void DeliveryLog::adopt(const storage::LogState& state) {
  const Lock lock(mutex_);
  state_ = state;
  has_grown_.notify_all();
}

}  // namespace coppice::coordinator::broker
