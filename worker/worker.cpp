#include "worker/worker.hpp"

#include <unistd.h>

#include <array>
#include <climits>
#include <map>

#include "base/wire.hpp"
#include "worker/executor.hpp"
#include "worker/protocol.hpp"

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
        executor_(
            options.cache_bytes, [this](StoreId id) -> auto& { return store(id); }, evaluating_,
            options.threads),
        storing_(kStorageThreads),
        evaluating_(options.threads) {}

  void serve() {
    while (std::optional<transport::Message> message = transport_->receive()) {
      if (!dispatch(std::move(message->bytes))) break;
    }
    const std::lock_guard lock(mutex_);
    for (const auto& [call, cancellation] : running_) cancellation->request();
  }

 private:
  bool dispatch(std::string request) {
    ByteReader in(request);
    const auto verb = wire::take<Verb>(in);
    const auto call = wire::take<std::uint64_t>(in);
    if (verb == Verb::stop) return false;
    const std::lock_guard lock(mutex_);
    if (verb == Verb::cancel) {
      if (const auto found = running_.find(call); found != running_.end()) found->second->request();
      return true;
    }
    const Cancellation* cancellation = (running_[call] = std::make_unique<Cancellation>()).get();
    const std::size_t header = request.size() - in.rest().size();
    ThreadPool& pool = verb == Verb::evaluate ? evaluating_ : storing_;
    pool.submit([=, this, request = std::move(request)] {
      answer(verb, call, std::string_view(request).substr(header), *cancellation);
    });
    return true;
  }

  void answer(Verb verb, std::uint64_t call, std::string_view arguments,
              const Cancellation& cancellation) {
    std::string reply = wire::encode(call, true);
    try {
      ByteReader in(arguments);
      perform(verb, in, cancellation, reply);
    } catch (const std::exception& exception) {
      const Error error = as_error(exception);
      reply = wire::encode(call, false, Failure{error.code(), error.what(), error.hint()});
    }
    transport_->send(transport::kCoordinator, std::move(reply));
    const std::lock_guard lock(mutex_);
    running_.erase(call);
  }

  void perform(Verb verb, ByteReader& in, const Cancellation& cancellation, std::string& reply) {
    if (verb == Verb::open) return wire::put(reply, open(wire::take<std::vector<StoreId>>(in)));
    if (verb == Verb::evaluate) {
      const auto job = wire::take<Job>(in);
      return wire::put(reply, executor_.run(job, wire::take<Assignment>(in), cancellation));
    }
    storage::BlockStore& named = store(wire::take<StoreId>(in));
    if (verb == Verb::write) return named.write(wire::take<std::vector<storage::StoredSegment>>(in));
    if (verb == Verb::erase) return named.erase(wire::take<std::vector<SegmentId>>(in));
    const auto segment = wire::take<SegmentId>(in);
    const auto first = wire::take<std::uint32_t>(in);
    wire::put(reply, named.read(segment, first, wire::take<std::uint32_t>(in)));
  }

  Greeting open(const std::vector<StoreId>& ids) {
    std::array<char, HOST_NAME_MAX + 1> host{};
    gethostname(host.data(), HOST_NAME_MAX);
    Greeting greeting{getpid(), host.data(), options_->threads};
    for (const StoreId id : ids) {
      stores_[id] = options_->open_store(id);
      greeting.segments.push_back(stores_[id]->segments());
    }
    return greeting;
  }

  storage::BlockStore& store(StoreId id) { return *stores_.at(id); }

  transport::Transport* transport_;
  const WorkerOptions* options_;
  std::map<StoreId, std::unique_ptr<storage::BlockStore>> stores_;  // fixed by the first request
  std::mutex mutex_;
  std::map<std::uint64_t, std::unique_ptr<Cancellation>> running_;
  Executor executor_;
  // Last, so that their jobs end while all the rest still stands.
  ThreadPool storing_;
  ThreadPool evaluating_;
};

}  // namespace

void serve(transport::Transport& transport, const WorkerOptions& options) {
  Worker(transport, options).serve();
}

}  // namespace coppice::worker
