// Takes one query in XPath 1.0 from its text to its answer. It plans, has a `PlanRun` run the plan,
// and writes the results.
#pragma once

#include <vector>

#include "coordinator/run/plan_run.hpp"
#include "xpath/flwr/flwr.hpp"

namespace coppice::coordinator {

/// One query over one corpus: its plan, its rounds, and then its answer in order.
class QueryRun {
 public:
  /// Parses and plans. The arguments must outlive the run, and `assignments` may be null.
  QueryRun(const Query& query, const Corpus& corpus, const Assignments* assignments,
           Cluster& cluster, Output& output);

  const plan::Plan& plan() const { return run_.plan(); }
  const Dispatcher& dispatcher() const { return run_.dispatcher(); }

  /// Whether the corpus's summary gives all that the answer needs, so that no worker is asked.
  bool needs_only_summary() const { return run_.summary_answer() != nullptr; }

  /// If the answer is stored nodes, has it written as the frames of an encoded `TableJob`, and
  /// returns true. Any other answer keeps the query's format.
  bool ask_for_table(std::string table_job);

  void write_answer();
  /// Runs the query without writing it.
  Analysis analyze();

 private:
  void write_items();
  void write_messages();
  bool write_page(worker::Position task, const worker::Page& page);
  void write_cut_node(worker::Position task, const worker::Splice& splice);
  bool found_nothing() const;

  const Query* query_;
  const Corpus* corpus_;
  Output* output_;
  Scheduler scheduler_;
  std::optional<xpath::Flwr> flwr_;
  PlanRun run_;
  std::uint64_t limit_;
  std::uint64_t groups_ = 0;
};

/// Whether the query's text alone says what it computes, so that the workload can stand for it.
bool is_plain(const Query& query);

}  // namespace coppice::coordinator
