// A query's work as the executor sees it: a job, its tasks and their results. Each request carries
// its plan and the facts of the rounds before, so it can be repeated on any replica.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "storage/read_counts.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/output/item_writer.hpp"
#include "worker/output/path_census.hpp"
#include "worker/output/row_numbers.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker {

enum class Goal : std::uint8_t {
  facts,      // what the tasks share about the operators of `round`
  items,      // a page of the answer
  pieces,     // the text of the cut node at `label`
  paths,      // the census of paths
  matches,    // the nodes of the plan's main set, for their home to write
  solutions,  // the solutions of one path of the main set, which is a twig
};

/// What is the same for every task.
struct Job {
  Goal goal = Goal::items;
  plan::Plan plan;
  std::vector<Fact> facts;
  RowNumbers rows;
  std::vector<plan::OpId> round;
  storage::DocumentLabel label = 0;
  Style style;
  Shipment shipment;
  bool measured = false;
  /// If not empty, the items are what this stage of an XQuery makes of the plan's nodes.
  std::string stage;

  static auto fields(auto& self) {
    return std::tie(self.goal, self.plan, self.facts, self.rows, self.round, self.label, self.style,
                    self.shipment, self.measured, self.stage);
  }
};

struct Home {
  storage::StoreId store{};
  storage::SegmentId segment{};

  static auto fields(auto& self) { return std::tie(self.store, self.segment); }
};

/// Documents that are neighbours in the corpus's order and lie in one segment, or one slice, or
/// all the slices of a document.
struct Task {
  std::vector<Home> parts;
  std::uint64_t document = 0;           // the order key of the first
  std::vector<std::uint32_t> ordinals;  // empty for all that the segment holds
  std::vector<storage::DocumentLabel> open_rights;
  std::uint64_t skip = 0;  // items already sent
  std::uint32_t path = 0;  // for the goal `solutions`
  /// The main set was computed elsewhere, and is `matches`.
  bool matched = false;
  Nodes matches;

  static auto fields(auto& self) {
    return std::tie(self.parts, self.document, self.ordinals, self.open_rights, self.skip,
                    self.path, self.matched, self.matches);
  }
};

/// Tasks are begun in order until their pages reach either bound, so a worker never waits for a
/// slow client: the coordinator asks for the rest when it has room.
struct Assignment {
  std::vector<Task> tasks;
  std::uint64_t most_items = PageBounds::kNoLimit;
  std::uint64_t most_bytes = PageBounds::kNoLimit;

  static auto fields(auto& self) { return std::tie(self.tasks, self.most_items, self.most_bytes); }
};

struct TaskResult {
  std::vector<FactRows> shared;  // for each operator of the round
  Page page;
  Place first_row;  // of a page of nodes, for `RowNumbers`
  std::vector<CountedPath> paths;
  plan::ByOp<Measure> measures;  // for each operator of the plan
  std::uint32_t stages = 0;      // of the pipeline, if one ran
  Nodes matches;
  std::vector<Labels> solutions;
  TwigCounts twigs;
  std::vector<WindowReport> windows;  // if measured
  storage::ReadCounts reads;
  double cpu_seconds = 0;  // if measured
  xpath::Observations observed;

  static auto fields(auto& self) {
    return std::tie(self.shared, self.page, self.first_row, self.paths, self.measures, self.stages,
                    self.matches, self.solutions, self.twigs, self.windows, self.reads,
                    self.cpu_seconds, self.observed);
  }
};

}  // namespace coppice::worker
