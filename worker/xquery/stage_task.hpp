// Runs one stage of an XQuery on one segment of a worker. The job's plan gives the nodes of the
// scan, and the stage's clauses turn them into tuples, or into a page of the answer.
#pragma once

#include <string>

#include "plan/xquery/encoding.hpp"
#include "worker/output/item_writer.hpp"
#include "worker/xquery/engine/engine.hpp"
#include "worker/xquery/stored/column_encoding.hpp"

namespace coppice::worker {

/// Appends a stage, with the values of the globals that it uses, for `Job::stage`.
void put_stage_with_globals(const xquery::Program& program, xquery::StageId stage,
                            xquery::Engine& engine, std::string& out);

/// Passes on the items of a stage that writes the answer, for the scan that `engine` has been
/// given.
void stream_answer(const xquery::Stage& stage, xquery::Engine& engine,
                   const xquery::TakeItems& take);

/// What all the tasks of one request share. Safe for any thread.
class StageRunner {
 public:
  /// `encoded` must outlive this.
  explicit StageRunner(std::string_view encoded);

  /// A page of the answer, or else one whose bytes are the encoded tuples.
  Page run(const NodeSet& scanned, const Slice& slice, const Style& style,
           const PageBounds& bounds) const;

 private:
  xquery::StageCode code_;
  std::vector<xquery::Column> globals_;
  Fragments received_;  // with the globals
};

}  // namespace coppice::worker
