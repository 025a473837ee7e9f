#pragma once

#include <exception>
#include <mutex>

namespace coppice {

/// Carries the first exception among several threads to the one that waits for them.
class FirstFailure {
 public:
  /// Runs `work`, and returns whether it succeeded.
  template <typename Work>
  bool attempt(Work&& work) {
    try {
      work();
      return true;
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      return false;
    }
  }

  void rethrow() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace coppice
