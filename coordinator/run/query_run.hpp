// Takes one query from its text to its answer. It plans, asks the dispatcher where each job runs,
// has the scheduler run it there, and writes the results.
#pragma once

#include <vector>

#include "coordinator/run/dispatcher.hpp"
#include "coordinator/run/scheduler.hpp"
#include "coordinator/run/summary_answer.hpp"
#include "xpath/flwr/flwr.hpp"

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
};

/// One query over one corpus: its plan, its rounds, and then its answer in order.
class QueryRun {
 public:
  /// Parses and plans. The arguments must outlive the run, and `assignments` may be null.
  QueryRun(const Query& query, const Corpus& corpus, const Assignments* assignments,
           Cluster& cluster, Output& output);

  const plan::Plan& plan() const { return job_.plan; }
  const Dispatcher& dispatcher() const;

  /// Whether the corpus's summary gives all that the answer needs, so that no worker is asked.
  bool needs_only_summary() const { return summed_.has_value(); }

  /// If the answer is stored nodes, has it written as the frames of an encoded `TableJob`, and
  /// returns true. Any other answer keeps the query's format.
  bool ask_for_table(std::string table_job);

  void write_answer();
  /// Runs the query without writing it.
  Analysis analyze();

 private:
  void gather_facts();
  void write_items();
  void write_messages();
  bool write_page(worker::Position task, const worker::Page& page);
  void write_cut_node(worker::Position task, const worker::Splice& splice);
  /// Runs `job_` wherever it may have work.
  void run_job(const Consume& consume);
  void match_away(TaskSet& tasks);
  void run_tasks(const TaskSet& tasks, const Consume& consume);
  bool found_nothing() const;

  const Query* query_;
  const Corpus* corpus_;
  Cluster* cluster_;
  Output* output_;
  Scheduler scheduler_;
  std::optional<xpath::Flwr> flwr_;
  worker::Job job_;
  std::optional<SummaryAnswer> summed_;
  const Assignments* assignments_;
  mutable std::optional<Dispatcher> dispatcher_;  // made on first use
  std::uint64_t limit_;
  std::uint64_t groups_ = 0;
  Analysis analysis_;
};

/// Whether the query's text alone says what it computes, so that the workload can stand for it.
bool is_plain(const Query& query);

}  // namespace coppice::coordinator
