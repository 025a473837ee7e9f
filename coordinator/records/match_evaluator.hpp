// Finds the records and deletions of a buffered part of a source, with the operators of queries.
// The evaluating splitter decides what to buffer, and calls this for each batch.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "coordinator/records/splitter.hpp"
#include "plan/plan.hpp"
#include "storage/segment/draft.hpp"

namespace coppice::coordinator::records {

class MatchEvaluator {
 public:
  /// The arguments must outlive this.
  MatchEvaluator(const RecordPaths& paths, xml::Reader& reader, Sink& sink);

  /// The paths of the elements whose subtrees must be buffered, as worker/filter/index/locality.hpp
  /// defines them.
  const std::vector<std::vector<plan::Step>>& excerpt_paths() const { return excerpt_paths_; }

  /// Gives the sink the matches in the draft's documents. `lines` has the line of each element.
  /// The last nodes of the first `damaged_levels` levels are cut short, and are dropped if they
  /// match.
  void evaluate(storage::Draft draft, std::span<const std::uint64_t> lines,
                std::size_t damaged_levels);

 private:
  plan::Plan plan_of(const MatchPaths& paths);

  xml::Reader* reader_;
  Sink* sink_;
  std::vector<std::vector<plan::Step>> excerpt_paths_;
  plan::Plan records_;
  std::optional<plan::Plan> deletions_;
  storage::PathTable names_;  // gives a name the same id in every batch
};

}  // namespace coppice::coordinator::records
