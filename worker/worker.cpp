#include "worker/worker.hpp"

#include <unistd.h>

#include <array>
#include <climits>
#include <map>

#include "base/host_name.hpp"
#include "base/idle_trimmer.hpp"
#include "base/stopwatch.hpp"
#include "base/thread_pool.hpp"
#include "base/wire.hpp"
#include "storage/segment/verify.hpp"
#include "worker/executor.hpp"
#include "worker/manifest_cache.hpp"
#include "worker/protocol.hpp"
#include "worker/task_request.hpp"

namespace coppice::worker {
namespace {

using storage::SegmentId;
using storage::StoreId;

/// Storing waits on PostgreSQL, not on a core, and must not queue behind queries.
constexpr unsigned kStorageThreads = 2;

class Worker {
 public:
  Worker(transport::Transport& transport, const WorkerOptions& options)
      : transport_(&transport),
        options_(&options),
        peers_(transport),
        executor_(
            options.cache ? options.cache : std::make_shared<storage::Cache>(options.cache_bytes),
            options.cache_bytes, std::max(options.cache_bytes, options.least_task_bytes),
            [this](StoreId id) -> auto& { return store(id); }, evaluating_, peers_),
        storing_(kStorageThreads),
        pinging_(1),
        matching_(options.threads),
        helping_(options.threads),
        evaluating_(options.threads, std::max(options.cache_bytes, kLeastTaskBytes)) {}

  void serve() {
    while (std::optional<transport::Message> message = transport_->receive()) {
      if (!dispatch(std::move(*message))) break;
    }
    peers_.close();
    const Lock lock(mutex_);
    for (auto& [call, cancellation] : running_) cancellation.request();
  }

 private:
  using Call = std::pair<transport::Rank, std::uint64_t>;

  bool dispatch(transport::Message message) {
    const auto verb = wire::decode<Verb>(message.bytes);
    const Call call{message.from, call_of(message.bytes)};
    if (verb == Verb::stop) return false;
    if (verb == Verb::result || verb == Verb::failure) {
      peers_.deliver(call.second, std::move(message.bytes));
      return true;
    }
    Lock lock(mutex_);
    if (verb == Verb::cancel) {
      if (const auto found = running_.find(call); found != running_.end()) found->second.request();
      return true;
    }
    if (verb == Verb::evaluate) {
      const Cancellation& cancellation = running_[call];
      lock.unlock();
      evaluating_.submit(cancellation, [=, this, request = std::move(message.bytes)](auto& turn) {
        answer(call, request, std::bind_front(&Worker::evaluate, this, std::ref(turn)));
        const Lock ending(mutex_);
        running_.erase(call);
      });
      return true;
    }
    if (verb == Verb::broker) {
      const Cancellation& cancellation = running_[call];
      lock.unlock();
      matching_.submit([=, this, &cancellation, request = std::move(message.bytes)] {
        answer(call, request,
               [&](auto& in, auto& reply) { options_->broker(in, reply, cancellation); });
        const Lock ending(mutex_);
        running_.erase(call);
      });
      return true;
    }
    lock.unlock();
    if (verb == Verb::usage) {
      const Usage usage{cpu_seconds(CLOCK_PROCESS_CPUTIME_ID), resident_bytes()};
      transport_->send(call.first, wire::encode(Verb::result, call.second, usage));
      return true;
    }
    ThreadPool& pool = verb == Verb::join ? helping_ : verb == Verb::ping ? pinging_ : storing_;
    pool.submit([=, this, request = std::move(message.bytes)] {
      answer(call, request, std::bind_front(&Worker::perform, this, verb));
    });
    return true;
  }

  void answer(Call call, std::string_view request,
              const std::function<void(ByteReader& in, std::string& reply)>& work) {
    std::string reply = wire::encode(Verb::result, call.second);
    try {
      ByteReader in(request);
      wire::take<Verb>(in);
      in.varint();
      work(in, reply);
    } catch (const std::exception& exception) {
      reply = wire::encode(Verb::failure, call.second, Failure::of(exception));
    }
    transport_->send(call.first, std::move(reply));
  }

  void evaluate(Timeshare::Turn& turn, ByteReader& in, std::string& reply) {
    const auto job = wire::take<Job>(in);
    auto request = wire::take<TaskRequest>(in);
    const std::optional<Manifest> manifest = manifests_.get(std::move(request.manifest));
    if (!manifest) return wire::put(reply, TaskReply{.lacks_manifest = true});
    executor_.cache().reserve(manifests_.bytes());
    const auto run = [&](const Assignment& tasks) { return executor_.run(job, tasks, turn); };
    wire::put(reply, serve_request(std::move(request), *manifest, job.measured, run));
  }

  void perform(Verb verb, ByteReader& in, std::string& reply) {
    if (verb == Verb::open) return wire::put(reply, open(wire::take<std::vector<StoreId>>(in)));
    if (verb == Verb::join) return wire::put(reply, wire::take<ShippedJoin>(in).run());
    storage::BlockStore& named = store(wire::take<StoreId>(in));
    if (verb == Verb::write)
      return named.write(wire::take<std::vector<storage::StoredSegment>>(in));
    if (verb == Verb::ping) return static_cast<void>(named.read(SegmentId{}, 0, 0));
    if (verb == Verb::erase) return named.erase(wire::take<std::vector<SegmentId>>(in));
    if (verb == Verb::list) return wire::put(reply, named.segments());
    const auto segment = wire::take<SegmentId>(in);
    if (verb == Verb::verify) {
      return wire::put(reply, storage::verify_segment(named, segment, wire::take<bool>(in)));
    }
    const auto first = wire::take<std::uint32_t>(in);
    wire::put(reply, named.read(segment, first, wire::take<std::uint32_t>(in)));
  }

  WorkerInfo open(const std::vector<StoreId>& ids) {
    for (const StoreId id : ids) stores_[id] = options_->open_store(id);
    return {getpid(), own_host_name(), options_->threads};
  }

  storage::BlockStore& store(StoreId id) { return *stores_.at(id); }

  transport::Transport* transport_;
  const WorkerOptions* options_;
  std::map<StoreId, std::unique_ptr<storage::BlockStore>> stores_;  // fixed by the first request
  Mutex mutex_;
  std::map<Call, Cancellation> running_ GUARDED_BY(mutex_);  // evaluations and matches
  ManifestCache manifests_;
  Peers peers_;
  Executor executor_;
  // Last, so that their jobs end while all the rest still stands.
  ThreadPool storing_;
  ThreadPool pinging_;  // apart, so that a busy store is not taken for a silent one
  ThreadPool matching_;
  ThreadPool helping_;  // apart, since an evaluation may be waiting for the peer that asks
  Timeshare evaluating_;
};

}  // namespace

void serve(transport::Transport& transport, const WorkerOptions& options) {
  Worker(transport, options).serve();
}

}  // namespace coppice::worker
