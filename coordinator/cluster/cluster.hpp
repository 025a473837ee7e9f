// Rank 0's view of the workers: which stores each serves, and how to call it. Everything in the
// coordinator that touches stored data goes through it.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include <filesystem>
#include "base/mutex.hpp"
#include "coordinator/cluster/link.hpp"
#include "coordinator/cluster/manifest_tracker.hpp"
#include "coordinator/cluster/memory_budget.hpp"
#include "coordinator/cluster/replicas.hpp"
#include "storage/cache.hpp"

namespace coppice::coordinator {

/// The ranks, and which stores each serves. Safe for any thread once `open` has returned.
///
/// Rank 0 is a worker too, for plans of the general class: it has no store of its own, and reads
/// blocks from the others through its cache.
class Cluster {
 public:
  explicit Cluster(transport::Transport& transport) : workers_(transport) {}

  /// Deals the stores out over the workers, and waits until all are open.
  void open(const std::vector<storage::StoreId>& stores, std::uint64_t cache_bytes);

  int workers() const { return workers_.workers(); }
  std::vector<transport::Rank> worker_ranks() const { return workers_.worker_ranks(); }
  const worker::WorkerInfo& info(transport::Rank rank) const { return infos_[worker_at(rank)]; }
  /// What a query may hold while it is merged here.
  std::uint64_t query_bytes() const { return query_bytes_; }
  /// What all the queries together may hold here.
  MemoryBudget& query_budget() { return *query_budget_; }
  transport::Rank rank_of(storage::StoreId store) const { return ranks_.at(store); }
  /// The same worker, counted from 0.
  std::uint32_t worker_of(storage::StoreId store) const {
    return static_cast<std::uint32_t>(worker_at(rank_of(store)));
  }
  /// Forwards each call to the store's worker.
  storage::BlockStore& store(storage::StoreId id) const { return *stores_.at(id); }
  std::uint64_t cache_bytes() const { return cache_bytes_; }
  /// Where a query puts what does not fit in memory.
  const std::filesystem::path& spill_folder() const { return spill_folder_; }
  void spill_to(std::filesystem::path folder) { spill_folder_ = std::move(folder); }
  /// The columns that rank 0 has read.
  storage::Cache& own_cache() { return *own_cache_; }
  Replicas& replicas() { return replicas_; }
  const Replicas& replicas() const { return replicas_; }

  /// What a worker is known to have of its manifest. Workers count from 0.
  ManifestTracker& manifest_tracker(std::size_t worker) { return trackers_.at(worker); }

  /// Starts an evaluation, and returns its call number.
  std::uint64_t evaluate(transport::Rank rank, std::string_view job, std::string_view request,
                         Link::OnReply on_reply);
  void cancel(transport::Rank rank, std::uint64_t call);
  /// Any other request to a worker. Waits for the reply.
  Reply call(transport::Rank rank, worker::Verb verb, std::string_view arguments = {}) {
    return workers_.call(rank, verb, arguments);
  }
  Link::Pending ask(transport::Rank rank, worker::Verb verb, std::string_view arguments = {}) {
    return workers_.ask(rank, verb, arguments);
  }

  /// Adds `sign` times a job's load to each worker's, and returns the sums over all running jobs.
  std::vector<double> add_loads(std::span<const double> loads, double sign);

 private:
  void open_own_worker(const std::vector<storage::StoreId>& stores, std::uint64_t cache_bytes);

  Link workers_;
  std::vector<worker::WorkerInfo> infos_;
  std::map<storage::StoreId, transport::Rank> ranks_;
  std::map<storage::StoreId, std::unique_ptr<storage::BlockStore>> stores_;
  std::uint64_t cache_bytes_ = 0;
  std::uint64_t query_bytes_ = 0;
  std::filesystem::path spill_folder_;
  std::optional<MemoryBudget> query_budget_;
  Replicas replicas_;
  std::deque<ManifestTracker> trackers_;

  Mutex loads_mutex_;
  std::vector<double> loads_ GUARDED_BY(loads_mutex_);

  std::shared_ptr<storage::Cache> own_cache_;
  // These end in reverse order: the link stops the worker, which may still be reading from others.
  std::vector<std::unique_ptr<transport::Transport>> own_transport_;
  std::jthread own_worker_;
  std::unique_ptr<Link> own_link_;
};

}  // namespace coppice::coordinator
