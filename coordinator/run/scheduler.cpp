#include "coordinator/run/scheduler.hpp"

#include <condition_variable>

#include "base/format.hpp"
#include "base/mutex.hpp"
#include "base/supervision.hpp"
#include "coordinator/run/result_stream.hpp"

namespace coppice::coordinator {
namespace {

using transport::Rank;

/// A reply stops growing at this size. A task that needs more pages is evaluated again for each,
/// so its pages double, up to the larger size.
constexpr std::uint64_t kPageBytes = std::uint64_t{2} << 20;
constexpr std::uint64_t kLargestPageBytes = std::uint64_t{64} << 20;
/// A worker gets no new request while this much of its output waits to be written.
constexpr std::uint64_t kWaitingBytes = std::uint64_t{8} << 20;
constexpr std::chrono::milliseconds kPollInterval{20};

/// The replies to a job's requests. The links' threads share it, since a reply may come after its
/// job has ended.
struct ReplyQueue {
  Mutex mutex;
  std::condition_variable arrived;
  std::vector<std::pair<Rank, Reply>> replies GUARDED_BY(mutex);
  std::size_t awaited GUARDED_BY(mutex) = 0;  // how many replies are worth waking for
};

}  // namespace

Rank rank_for(const worker::Task& task, const Cluster& cluster) {
  return task.parts.size() > 1 ? transport::kCoordinator : cluster.rank_of(task.parts[0].store);
}

/// One job in flight: it merges a stream of results from each rank. Each rank has at most one
/// request at a time.
class Scheduler::Execution {
 public:
  Execution(Scheduler& scheduler, const worker::Job& job, const TaskSet& tasks,
            worker::Position first, std::uint64_t most_items)
      : scheduler_(&scheduler),
        cluster_(scheduler.cluster_),
        job_(wire::encode(job)),
        streams_output_(
            job.goal == worker::Goal::pieces ||
            (job.goal == worker::Goal::items && job.style.format != worker::Format::count)),
        tasks_(&tasks),
        most_items_(most_items),
        sources_(cluster_->workers() + 1) {
    for (std::size_t worker = 0; tasks.corpus != nullptr && worker < tasks.scanning.size();
         ++worker) {
      if (!tasks.scanning[worker]) continue;
      Source& source = sources_[transport::rank_of_worker(worker)];
      source.scans = true;
      source.results.scan_from(std::max(first, tasks.corpus->first_position(worker)));
    }
    for (const ExplicitTask& listed : tasks.listed) {
      sources_[rank_for(listed.task, *cluster_)].results.add(listed);
      if (tasks.corpus == nullptr || !listed.scanned_at) continue;
      sources_[cluster_->rank_of(*listed.scanned_at)].results.exclude(listed.position);
    }
  }

  ~Execution() {
    for (const Rank rank : sources_.ids()) {
      if (sources_[rank].call) cluster_->cancel(rank, *sources_[rank].call);
    }
  }

  void run(const Consume& consume) {
    for (;;) {
      take_replies();
      // A stream's front is only a bound until a result is there, so on a tie one with a result
      // wins.
      Source& head = *std::ranges::min_element(sources_, {}, [](const Source& source) {
        return std::pair(source.results.front(), !source.results.has_result());
      });
      if (head.results.front() == worker::kEndPosition) return;
      ask(head);
      if (!head.results.has_result()) {
        wait();
        continue;
      }
      worker::PlacedResult placed = head.results.take();
      xpath::observe(placed.result.observed);
      if (!consume(placed)) return;
    }
  }

 private:
  struct Source {
    ResultStream results;
    bool scans = false;
    std::optional<std::uint64_t> call;  // of the request in flight
  };

  const SnapshotState& version() const { return *tasks_->corpus->state; }

  void ask(const Source& head) {
    for (const Rank rank : sources_.ids()) {
      const Source& source = sources_[rank];
      const ResultStream& results = source.results;
      if (source.call || !results.can_ask()) continue;
      const bool holds_up = &source == &head && !results.has_result();
      if (holds_up || (results.waiting_bytes() < kWaitingBytes && results.items() < most_items_)) {
        send(rank);
      }
    }
  }

  void send(Rank rank) {
    const Unmetered freed_by_another_thread;
    Source& source = sources_[rank];
    worker::TaskRequest request = source.results.request();
    if (source.scans) {
      request.scan = tasks_->scan;
      request.manifest = cluster_->manifest_tracker(worker_at(rank))
                             .update_to(version().version, version().manifests[worker_at(rank)]);
    }
    request.most_items = most_items_;
    // Each request carries the job, so a large one is worth a large reply.
    request.most_bytes =
        std::clamp(std::max(request.most_bytes, job_.size()), kPageBytes, kLargestPageBytes);
    source.call =
        cluster_->evaluate(rank, job_, wire::encode(request), [queue = queue_, rank](Reply reply) {
          Lock lock(queue->mutex);
          queue->replies.emplace_back(rank, std::move(reply));
          const bool enough = queue->replies.size() >= queue->awaited;
          lock.unlock();
          if (enough) queue->arrived.notify_one();
        });
  }

  void wait() {
    // Unless output is streaming, nothing can be done before the last reply.
    const auto in_flight = static_cast<std::size_t>(std::ranges::count_if(
        sources_, [](const Source& source) { return source.call.has_value(); }));
    const auto deadline = std::chrono::steady_clock::now() + kPollInterval;
    ReplyQueue& queue = *queue_;
    Lock lock(queue.mutex);
    queue.awaited = streams_output_ ? 1 : in_flight;
    while (queue.replies.size() < queue.awaited && lock.wait_until(queue.arrived, deadline))
      continue;
  }

  void take_replies() {
    scheduler_->check();
    ReplyQueue& queue = *queue_;
    Lock lock(queue.mutex);
    auto replies = std::exchange(queue.replies, {});
    lock.unlock();
    for (const auto& [rank, reply] : replies) {
      sources_[rank].call.reset();
      record(rank, wire::decode<worker::TaskReply>(reply.result()));
    }
    const Unmetered allocated_by_another_thread;
    replies.clear();
  }

  void record(Rank rank, worker::TaskReply reply) {
    if (sources_[rank].scans) {
      const Unmetered shared_with_other_queries;
      ManifestTracker& tracker = cluster_->manifest_tracker(worker_at(rank));
      if (reply.lacks_manifest) return tracker.forget();
      tracker.confirm(version().version, version().manifests[worker_at(rank)]);
    }
    for (worker::PlacedResult& placed : reply.results) placed.rank = rank;
    sources_[rank].results.record(std::move(reply));
  }

  Scheduler* scheduler_;
  Cluster* cluster_;
  std::string job_;
  bool streams_output_;
  const TaskSet* tasks_;
  std::uint64_t most_items_;
  IdVector<Rank, Source> sources_;
  std::shared_ptr<ReplyQueue> queue_ = std::make_shared<ReplyQueue>();
};

Scheduler::Scheduler(Cluster& cluster, Output& output, std::optional<double> timeout_seconds)
    : cluster_(&cluster),
      output_(&output),
      timeout_seconds_(timeout_seconds),
      memory_(cluster.query_budget()) {}

void Scheduler::run(const worker::Job& job, const TaskSet& tasks, const Consume& consume,
                    std::uint64_t most_items) {
  run_with_failover(cluster_->replicas(), tasks, consume,
                    [&](const TaskSet& placed, worker::Position first, const Consume& take) {
                      Execution(*this, job, placed, first, most_items).run(take);
                    });
}

void Scheduler::supervise(const std::function<void()>& work) {
  coppice::supervise(
      cluster_->query_bytes(), [this] { check(); }, work);
}

void Scheduler::check() {
  check_wanted();
  memory_.hold(meter.held, [this] { check_wanted(); });
}

void Scheduler::check_wanted() {
  const double seconds = watch_.seconds();
  if (std::chrono::duration<double>(seconds - client_seen_) >= kPollInterval) {
    if (output_->abandoned()) throw Error(ErrorCode::cancelled, "the query was abandoned");
    client_seen_ = seconds;
  }
  if (!timeout_seconds_ || seconds < *timeout_seconds_) return;
  throw Error(ErrorCode::cancelled, formatted("the query timed out after {} s", *timeout_seconds_),
              "Raise --timeout, or see where the time goes with `coppice explain`.");
}

}  // namespace coppice::coordinator
