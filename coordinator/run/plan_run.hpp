// Runs one plan of set operators on the cluster: first its rounds of facts, and then its job. A
// query in XPath 1.0 has one such plan, and an XQuery has one for each of its scans.
#pragma once

#include <map>
#include <optional>

#include "coordinator/run/dispatcher.hpp"
#include "coordinator/run/rank_figures.hpp"
#include "coordinator/run/scheduler.hpp"
#include "coordinator/run/summary_answer.hpp"

namespace coppice::coordinator {

/// What a measured run did.
struct Analysis {
  plan::ByOp<worker::Measure> measures;  // for each operator
  std::uint64_t items = 0;
  std::uint32_t stages = 0;  // of the longest pipeline
  std::uint64_t fact_rows = 0;
  worker::TwigCounts twigs;
  storage::ReadCounts reads;
  double seconds = 0;
  std::map<storage::SegmentId, double> cpu_seconds;  // spent on each segment or copy
  FiguresByRank ranks;
};

class PlanRun {
 public:
  /// The arguments after `job` must outlive the run, and `assignments` may be null.
  PlanRun(worker::Job job, const Corpus& corpus, const Assignments* assignments, Cluster& cluster,
          Scheduler& scheduler);

  worker::Job& job() { return job_; }
  const worker::Job& job() const { return job_; }
  const plan::Plan& plan() const { return job_.plan; }
  const Dispatcher& dispatcher() const;
  Analysis& analysis() { return analysis_; }
  const Analysis& analysis() const { return analysis_; }
  /// Null unless the corpus's summary gives all that the answer needs.
  const SummaryAnswer* summary_answer() const { return summed_ && !only_ ? &*summed_ : nullptr; }

  /// Runs on these tasks, and not on all that the corpus has.
  void restrict_to(TaskSet tasks) { only_ = std::move(tasks); }
  /// Has the workers measure what they do, for `analysis`.
  void measure();

  /// Runs the rounds, and leaves the job ready for its items.
  void gather_facts();
  /// Runs the job wherever it may have work. The workers stop at `most_items`.
  void run_job(const Consume& consume, std::uint64_t most_items = worker::PageBounds::kNoLimit);

 private:
  void match_away(TaskSet& tasks);
  void run_tasks(const TaskSet& tasks, const Consume& consume,
                 std::uint64_t most_items = worker::PageBounds::kNoLimit);

  const Corpus* corpus_;
  const Assignments* assignments_;
  Cluster* cluster_;
  Scheduler* scheduler_;
  worker::Job job_;
  std::optional<SummaryAnswer> summed_;
  std::optional<TaskSet> only_;
  mutable std::optional<Dispatcher> dispatcher_;  // made on first use
  Analysis analysis_;
};

}  // namespace coppice::coordinator
