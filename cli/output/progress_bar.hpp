// The progress line that `load`, `schema` and `export` show on a terminal. Their threads advance it
// as they consume input.
#pragma once

#include <chrono>
#include <cstdint>
#include "base/mutex.hpp"

namespace coppice::cli {

/// Shows progress on standard error if that is a terminal, and erases itself when destroyed.
class ProgressBar {
 public:
  /// With a total of 0, which means unknown, only the amount and the rate are shown.
  explicit ProgressBar(std::uint64_t total_bytes);
  ~ProgressBar();

  /// Any thread may call this.
  void advance(std::uint64_t bytes);

 private:
  using Clock = std::chrono::steady_clock;

  bool visible_;
  std::uint64_t total_;
  Clock::time_point started_ = Clock::now();
  Mutex mutex_;
  std::uint64_t done_ GUARDED_BY(mutex_) = 0;
  Clock::time_point next_drawing_ GUARDED_BY(mutex_) = started_;
};

}  // namespace coppice::cli
