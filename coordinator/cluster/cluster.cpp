#include "coordinator/cluster/cluster.hpp"

#include <future>

#include "cluster-config/settings.hpp"
#include "transport/in_process.hpp"
#include "worker/worker.hpp"

namespace coppice::coordinator {
namespace {

using storage::SegmentId;
using storage::StoreId;
using transport::Rank;
using worker::Verb;

constexpr Rank kOwnWorker{1};
/// The least that a query may hold on rank 0. It is more than on a worker, since rank 0 gathers the
/// rows of them all.
constexpr std::uint64_t kLeastQueryBytes = 4 * worker::kLeastTaskBytes;

class RemoteStore final : public storage::BlockStore {
 public:
  RemoteStore(Link& link, Rank rank, StoreId id) : link_(&link), rank_(rank), id_(id) {}

  std::vector<std::string> read(SegmentId segment, std::uint32_t first,
                                std::uint32_t count) override {
    return wire::decode<std::vector<std::string>>(call(Verb::read, segment, first, count).result());
  }
  void write(std::span<const storage::StoredSegment> segments) override {
    call(Verb::write, segments).result();
  }
  void erase(std::span<const SegmentId> segments) override { call(Verb::erase, segments).result(); }
  std::vector<SegmentId> segments() override {
    return wire::decode<std::vector<SegmentId>>(call(Verb::list).result());
  }

 private:
  template <typename... Argument>
  Reply call(Verb verb, const Argument&... arguments) {
    return link_->call(rank_, verb, wire::encode(id_, arguments...));
  }

  Link* link_;
  Rank rank_;
  StoreId id_;
};

}  // namespace

void Cluster::open(const std::vector<StoreId>& stores, std::uint64_t cache_bytes) {
  std::vector<std::vector<StoreId>> dealt(workers());
  for (std::size_t i = 0; i < stores.size(); ++i) dealt[i % dealt.size()].push_back(stores[i]);
  std::vector<std::future<Reply>> replies;
  for (const Rank rank : worker_ranks()) {
    replies.push_back(std::async(std::launch::async, [&, rank] {
      return workers_.call(rank, Verb::open, wire::encode(dealt[worker_at(rank)]));
    }));
  }
  for (const Rank rank : worker_ranks()) {
    infos_.push_back(wire::decode<worker::WorkerInfo>(replies[worker_at(rank)].get().result()));
    for (const StoreId id : dealt[worker_at(rank)]) {
      ranks_[id] = rank;
      stores_[id] = std::make_unique<RemoteStore>(workers_, rank, id);
    }
  }
  trackers_.resize(workers());
  open_own_worker(stores, cache_bytes);
}

void Cluster::open_own_worker(const std::vector<StoreId>& stores, std::uint64_t cache_bytes) {
  cache_bytes_ = cache_bytes;
  query_budget_.emplace(cache_bytes);
  query_bytes_ = std::max(cache_bytes, kLeastQueryBytes);
  worker::WorkerOptions options{
      std::max(infos_.at(0).threads, 2U), cache_bytes,
      [this](StoreId id) { return std::make_unique<RemoteStore>(workers_, rank_of(id), id); }};
  // This worker assembles whole documents, which may be far larger than the cache's budget.
  options.least_task_bytes = cluster_config::Machine::current().memory / 2;
  options.cache = own_cache_ = std::make_shared<storage::Cache>(cache_bytes);
  own_transport_ = transport::connect_in_process(2);
  own_link_ = std::make_unique<Link>(*own_transport_[number_of(transport::kCoordinator)]);
  own_worker_ = std::jthread(
      [this, options] { worker::serve(*own_transport_[number_of(kOwnWorker)], options); });
  own_link_->call(kOwnWorker, Verb::open, wire::encode(stores)).result();
}

std::uint64_t Cluster::evaluate(Rank rank, std::string_view job, std::string_view request,
                                Link::OnReply on_reply) {
  const bool own = rank == transport::kCoordinator;
  return (own ? *own_link_ : workers_)
      .begin(own ? kOwnWorker : rank, Verb::evaluate, {job, request}, std::move(on_reply));
}

std::vector<double> Cluster::add_loads(std::span<const double> loads, double sign) {
  const Lock lock(loads_mutex_);
  loads_.resize(workers());
  for (std::size_t worker = 0; worker < loads.size(); ++worker)
    loads_[worker] += sign * loads[worker];
  return loads_;
}

void Cluster::cancel(Rank rank, std::uint64_t call) {
  const bool own = rank == transport::kCoordinator;
  (own ? *own_link_ : workers_).cancel(own ? kOwnWorker : rank, call);
}

}  // namespace coppice::coordinator
