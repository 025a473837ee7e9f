// What each rank did in a measured run of one plan: its tasks, its share of each operator, and the
// windows that it shipped. `explain --analyze` shows these beside the totals.
#pragma once

#include <map>
#include <vector>

#include "worker/task_request.hpp"

namespace coppice::coordinator {

struct RankFigures {
  /// A report, with the segment whose join it is about.
  struct Windows : worker::WindowReport {
    storage::SegmentId segment{};
  };

  std::uint64_t tasks = 0;  // one for each segment in each round, as a rule
  double cpu_seconds = 0;
  storage::ReadCounts reads;
  plan::ByOp<worker::Measure> measures;
  std::vector<Windows> windows;

  void add_task(const worker::PlacedResult& placed);
  /// Adds the figures of a later job. Each round computes its inputs afresh, so times add up but
  /// sizes do not.
  void add_job(const RankFigures& job);
};

using FiguresByRank = std::map<transport::Rank, RankFigures>;

}  // namespace coppice::coordinator
