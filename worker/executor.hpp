// Runs the tasks of one request on a rank's cores: it opens each segment, evaluates the plan on it,
// and writes a page of results. It owns the rank's cache.
#pragma once

#include <functional>
#include <vector>

#include "storage/block_store.hpp"
#include "storage/cache.hpp"
#include "worker/job.hpp"
#include "worker/task_trees.hpp"
#include "worker/timeshare.hpp"

namespace coppice::worker {

class StageRunner;

/// Runs tasks on one rank. Safe for any thread.
class Executor {
 public:
  using FindStore = TaskTrees::FindStore;

  /// Tasks are shared out over `timeshare`, which must outlive every call. Each may hold
  /// `task_bytes` beside the columns that it reads.
  Executor(std::shared_ptr<storage::Cache> cache, std::uint64_t cache_bytes,
           std::uint64_t task_bytes, FindStore find_store, Timeshare& timeshare, Peers& peers)
      : cache_(std::move(cache)),
        cache_bytes_(cache_bytes),
        task_bytes_(task_bytes),
        find_store_(std::move(find_store)),
        timeshare_(&timeshare),
        peers_(&peers) {}

  /// The results of a prefix of the tasks: at least one, and all unless a bound was reached.
  std::vector<TaskResult> run(const Job& job, const Assignment& assignment, Timeshare::Turn& turn);

  storage::Cache& cache() { return *cache_; }

 private:
  /// What one request's tasks have in common.
  struct Request {
    const Job& job;
    QueryState& query;
    const Cancellation& cancellation;
    unsigned spare_threads;  // for each task
    TaskTrees trees;
    const StageRunner* stage;  // null unless the job has one
  };

  TaskResult run_task(const Request& request, const Task& task, const PageBounds& bounds);
  void run_pipelines(const Request& request, const Task& task, Evaluator& evaluator,
                     TaskResult& result);

  std::shared_ptr<storage::Cache> cache_;
  std::uint64_t cache_bytes_;
  std::uint64_t task_bytes_;
  FindStore find_store_;
  Timeshare* timeshare_;
  Peers* peers_;
};

/// The answer of a plan that gives one value. It needs the job's facts, and no data.
Page write_value(const Job& job, std::uint64_t most_items);

}  // namespace coppice::worker
