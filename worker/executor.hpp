#pragma once

#include <functional>
#include <vector>

#include "base/thread_pool.hpp"
#include "storage/block_store.hpp"
#include "storage/cache.hpp"
#include "worker/job.hpp"

namespace coppice::worker {

/// Runs tasks on one rank. Safe for any thread.
class Executor {
 public:
  using FindStore = std::function<storage::BlockSource&(storage::StoreId)>;

  /// Tasks are shared out over `pool`, which must outlive every call.
  Executor(std::uint64_t cache_bytes, FindStore find_store, ThreadPool& pool, unsigned threads,
           Peers& peers)
      : cache_(cache_bytes),
        find_store_(std::move(find_store)),
        pool_(&pool),
        threads_(threads),
        peers_(&peers) {}

  /// The results of a prefix of the tasks: at least one, and all unless a bound was reached.
  std::vector<TaskResult> run(const Job& job, const Assignment& assignment,
                              const Cancellation& cancellation);

 private:
  std::unique_ptr<Tree> open(const Task& task, bool namespace_nodes);
  TaskResult run_task(const Job& job, QueryState& query, const Task& task, const PageBounds& bounds,
                      unsigned spare_threads);
  void run_pipelines(const Job& job, QueryState& query, const Task& task, Evaluator& evaluator,
                     unsigned spare_threads, TaskResult& result);

  storage::Cache cache_;
  FindStore find_store_;
  ThreadPool* pool_;
  unsigned threads_;
  Peers* peers_;
};

/// The answer of a plan that gives one value. It needs the job's facts, and no data.
Page write_value(const Job& job, std::uint64_t most_items);

}  // namespace coppice::worker
