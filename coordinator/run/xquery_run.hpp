// Takes one XQuery from its text to its answer. Rank 0 evaluates the program, and has the workers
// run each stage when its tuples are first needed.
#pragma once

#include <map>

#include "coordinator/run/plan_run.hpp"
#include "coordinator/run/stored_documents.hpp"
#include "worker/xquery/answer_writer.hpp"
#include "worker/xquery/engine/engine.hpp"
#include "worker/xquery/stored/spill_file.hpp"

namespace coppice::coordinator {

class XQueryRun final : private xquery::Environment {
 public:
  /// What a measured run saw of one scan.
  struct ScanFigures {
    std::uint64_t tuples = 0;
    std::uint64_t sent_bytes = 0;  // the stage and its globals, in each request
    std::uint64_t received_bytes = 0;
    std::uint64_t tasks_on_rank_0 = 0;
    Analysis analysis;  // of its set operators
    double seconds = 0;
  };

  /// Parses and plans. The arguments must outlive the run.
  XQueryRun(const Query& query, const Snapshot& snapshot, Cluster& cluster, Output& output);

  const xquery::Program& program() const { return program_; }
  /// The set operators of a scan. Nothing if its source does not exist.
  std::optional<plan::Plan> plan_of(xquery::ScanId scan);
  /// The summary of a scan's source, which must exist.
  const storage::Summary& summary_of(xquery::ScanId scan) { return scope_of(scan).corpus->summary; }
  const std::map<xquery::ScanId, ScanFigures>& figures() const { return figures_; }

  std::uint64_t spilled_bytes() const { return spill_.bytes_written(); }

  void write_answer();
  /// Runs the query without writing it, and returns the number of its items.
  std::uint64_t analyze();

 private:
  std::uint64_t write_items(const worker::Style& style);
  std::uint64_t write_from_workers(xquery::StageId id, const worker::Style& style);
  void note_missing_names();
  [[noreturn]] void raise(const xquery::Item& failure) const;

  const StoredDocuments::Scope& scope_of(xquery::ScanId scan);
  /// Runs the rounds of a scan, and then `use`, and records what they cost.
  void with_scan(xquery::ScanId scan, const worker::Style& style,
                 const std::function<void(PlanRun&)>& use);
  /// Gives the engine the nodes of one task, which a worker could not run alone.
  void scan_here(xquery::ScanId scan, const PlanRun& run, worker::Position position);
  xquery::TupleBatch decode(std::string_view bytes);

  xquery::Spill* spill() override { return &spill_; }
  xquery::Items roots() override;
  std::optional<xquery::Item> document(std::string_view name) override;
  std::optional<xquery::Items> collection(std::string_view name) override;
  std::uint64_t count(xquery::ScanId scan) override;
  void receive(xquery::StageId id, const xquery::TakeTuples& take) override;

  const Query* query_;
  Cluster* cluster_;
  Output* output_;
  Scheduler scheduler_;
  StoredDocuments documents_;
  xquery::Program program_;
  worker::SpillFile spill_;
  std::optional<xquery::Engine> engine_;  // while the query runs
  bool is_measured_ = false;
  std::map<xquery::ScanId, ScanFigures> figures_;
};

}  // namespace coppice::coordinator
