// The progress line that `load`, `schema` and `export` show on a terminal. Their threads advance it
// as they consume input.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include "base/mutex.hpp"

namespace coppice::cli {

/// Shows progress on standard error if that is a terminal, and erases itself when destroyed.
class ProgressBar {
 public:
  /// With a total of 0, which means unknown, only the amount and the rate are shown. `stage` goes
  /// in front, for work that has several.
  explicit ProgressBar(std::uint64_t total_bytes, std::string_view stage = "");
  ~ProgressBar() { erase(); }

  /// Clears the line for a message. It comes back as the work advances.
  void erase() const;

  /// Any thread may call this.
  void advance(std::uint64_t bytes);

 private:
  using Clock = std::chrono::steady_clock;

  bool visible_;
  std::uint64_t total_;
  std::string stage_;
  Clock::time_point started_ = Clock::now();
  Mutex mutex_;
  std::uint64_t done_ GUARDED_BY(mutex_) = 0;
  Clock::time_point next_drawing_ GUARDED_BY(mutex_) = started_;
};

}  // namespace coppice::cli
