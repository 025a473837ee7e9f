#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <vector>

#include "base/cancellation.hpp"

namespace coppice::worker {

/// Runs a rank's evaluations, `cores` of them at a time. One that has run for a while is paused in
/// favour of those that have run less, so a short one never waits for a long one to end. Each that
/// has begun keeps a thread. Safe for any thread.
class Timeshare {
  using Clock = std::chrono::steady_clock;

 public:
  class Turn;
  using Job = std::function<void(Turn&)>;

  /// A job's place in the timeshare. Its methods are for the job's own thread.
  class Turn {
   public:
    Turn(Timeshare& timeshare, const Cancellation& cancellation, Job job)
        : timeshare_(&timeshare), cancellation_(&cancellation), job_(std::move(job)) {}

    const Cancellation& cancellation() const { return *cancellation_; }

    // These two may pause the job, and throw if it is cancelled.
    void begin_task();
    /// A task that is paused keeps its memory, so only a slow one is.
    void poll();

   private:
    friend class Timeshare;

    Timeshare* timeshare_;
    const Cancellation* cancellation_;
    Job job_;
    Turn* helped_ = nullptr;
    int helpers_ = 0;  // that have yet to end

    bool has_begun_ = false;
    bool has_core_ = false;
    std::condition_variable woken_;
    Clock::duration used_{};  // before it last got a core
    Clock::time_point due_;   // while it waits: the earliest goes first
    Clock::time_point resumed_;
    Clock::time_point task_began_;
    std::uint64_t held_bytes_ = 0;  // while it waits
  };

  /// While paused jobs hold more than `paused_bytes`, those that hold much go on one at a time.
  Timeshare(unsigned cores, std::uint64_t paused_bytes);
  /// Finishes every job.
  ~Timeshare();

  unsigned cores() const { return cores_; }

  /// `job` must not throw. `cancellation` must last for as long as the job may be paused.
  void submit(const Cancellation& cancellation, Job job);
  /// Calls `work` in `own` turn, and in up to `helpers` more as cores come free. Returns when the
  /// calls that began have ended, and rethrows the first exception.
  void share(Turn& own, std::size_t helpers, const Job& work);

 private:
  // All but `serve` and `give_way` need `mutex_`.
  void serve();
  void give_way(Turn& turn);
  void enqueue(Turn& turn, Clock::time_point now);
  void deal_cores();
  Turn* next(bool may_begin) const;
  bool ensure_idle_thread();
  void add_thread();
  void forget(Turn& turn);

  unsigned cores_;
  std::uint64_t paused_bytes_;
  std::mutex mutex_;
  std::condition_variable has_job_;
  std::condition_variable has_ended_;  // a job, or a thread
  std::list<Turn> turns_;
  std::vector<Turn*> waiting_;
  std::atomic<bool> is_contended_ = false;  // whether any waits
  std::deque<Turn*> beginning_;             // these have a core, and await a thread
  unsigned busy_cores_ = 0;
  std::size_t threads_ = 0;
  std::size_t idle_threads_ = 0;
  bool is_closed_ = false;
};

}  // namespace coppice::worker
