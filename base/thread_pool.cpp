#include "base/thread_pool.hpp"

#include <limits>
#include <memory>

#include "base/first_failure.hpp"

namespace coppice {
namespace {

/// Outlives `share`, since a helper may get its turn only after the work is done.
struct Sharing {
  std::mutex mutex;
  std::condition_variable idle;
  int helping = 0;
  bool done = false;
  FirstFailure failure;
};

}  // namespace

ThreadPool::ThreadPool(unsigned threads) : jobs_(std::numeric_limits<std::size_t>::max()) {
  for (unsigned i = 0; i < threads; ++i) {
    threads_.emplace_back([this] {
      while (auto job = jobs_.pop()) (*job)();
    });
  }
}

ThreadPool::~ThreadPool() { jobs_.close(); }

void ThreadPool::submit(std::function<void()> job) { jobs_.push(std::move(job)); }

void ThreadPool::share(std::size_t helpers, const std::function<void()>& work) {
  if (helpers == 0) return work();
  const auto sharing = std::make_shared<Sharing>();
  for (std::size_t i = 0; i < helpers; ++i) {
    submit([sharing, &work] {
      std::unique_lock lock(sharing->mutex);
      if (sharing->done) return;
      ++sharing->helping;
      lock.unlock();
      sharing->failure.attempt(work);
      lock.lock();
      if (--sharing->helping == 0) sharing->idle.notify_one();
    });
  }
  sharing->failure.attempt(work);
  std::unique_lock lock(sharing->mutex);
  sharing->done = true;
  sharing->idle.wait(lock, [&] { return sharing->helping == 0; });
  sharing->failure.rethrow();
}

}  // namespace coppice
