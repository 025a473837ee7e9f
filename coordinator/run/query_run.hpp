#pragma once

#include <vector>

#include "coordinator/catalog/corpus.hpp"
#include "coordinator/run/scheduler.hpp"

namespace coppice::coordinator {

/// What a measured run did.
struct Analysis {
  std::vector<worker::Measure> measures;  // for each operator
  std::uint64_t items = 0;
  std::uint32_t stages = 0;  // of the longest pipeline
  std::uint64_t fact_rows = 0;
  double seconds = 0;
};

/// One query over one corpus: its plan, its rounds, and then its answer in order.
class QueryRun {
 public:
  /// Parses and plans. The arguments must outlive the run.
  QueryRun(const Query& query, const Corpus& corpus, Cluster& cluster, Output& output);

  const worker::Plan& plan() const { return job_.plan; }
  std::span<const worker::Task> tasks() const {
    return plan().general ? corpus_->whole_tasks : corpus_->tasks;
  }

  void write_answer();
  /// Runs the query without writing it.
  Analysis analyze();

 private:
  void gather_facts();
  void write_items();
  bool write_page(std::size_t task, const worker::Page& page);
  void write_cut_node(std::size_t task, const worker::Splice& splice);
  void run_job(std::span<const worker::Task> tasks, const Scheduler::Consume& consume);
  bool found_nothing() const;

  const Query* query_;
  const Corpus* corpus_;
  Output* output_;
  Scheduler scheduler_;
  worker::Job job_;
  std::uint64_t limit_;
  Analysis analysis_;
};

}  // namespace coppice::coordinator
