#include "worker/filter/flow/schedule.hpp"

#include <algorithm>
#include <utility>

namespace coppice::worker::filter {

void Schedule::submit(Batch& batch) {
  std::unique_lock lock(mutex_);
  has_advanced_.wait(lock, [&] { return failure_ || submitted_ - turn_ < most_under_way_; });
  if (failure_) std::rethrow_exception(failure_);
  const bool continues = std::exchange(is_continued_, batch.is_continued());
  if (used_.empty()) used_.emplace_back();
  waiting_.push_back({submitted_++, continues, std::exchange(batch, std::move(used_.back()))});
  used_.pop_back();
  lock.unlock();
  has_job_.notify_all();
}

void Schedule::drain() {
  std::unique_lock lock(mutex_);
  has_advanced_.wait(lock, [&] { return failure_ || turn_ == submitted_; });
  if (failure_) std::rethrow_exception(failure_);
}

void Schedule::close() {
  const std::lock_guard lock(mutex_);
  is_closed_ = true;
  has_job_.notify_all();
  has_advanced_.notify_all();
}

std::optional<Schedule::Job> Schedule::take(std::optional<Job> previous) {
  const bool is_bound = previous && previous->batch.is_continued();
  const auto is_mine = [&](const Job& job) {
    return is_bound ? job.turn == previous->turn + 1 : !job.continues;
  };
  std::unique_lock lock(mutex_);
  if (previous) used_.push_back(std::move(previous->batch));
  has_job_.wait(lock, [&] { return is_closed_ || std::ranges::any_of(waiting_, is_mine); });
  if (is_closed_) return std::nullopt;
  const auto found = std::ranges::find_if(waiting_, is_mine);
  Job job = std::move(*found);
  waiting_.erase(found);
  return job;
}

void Schedule::spill(std::uint64_t turn, std::string& text) {
  std::unique_lock lock(mutex_);
  has_advanced_.wait(lock, [&] { return is_closed_ || turn_ == turn; });
  const bool is_wanted = !is_closed_;
  lock.unlock();
  if (is_wanted) write_(text);
  text.clear();
}

void Schedule::finish(std::uint64_t turn, std::string& text, const std::exception_ptr& failure) {
  std::unique_lock lock(mutex_);
  early_[turn] = {std::exchange(text, {}), failure};
  // Taking an outcome out makes this thread the only writer until the turn moves on.
  while (!is_closed_ && early_.contains(turn_)) {
    Outcome outcome = std::move(early_.extract(turn_).mapped());
    lock.unlock();
    try {
      if (!outcome.text.empty()) write_(outcome.text);
    } catch (...) {
      outcome.failure = std::current_exception();
    }
    text = std::move(outcome.text);
    text.clear();
    lock.lock();
    ++turn_;
    if (outcome.failure) {
      failure_ = outcome.failure;
      is_closed_ = true;
      has_job_.notify_all();
    }
    has_advanced_.notify_all();
  }
}

}  // namespace coppice::worker::filter
