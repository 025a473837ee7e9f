// Deals parts of the grid out to the workers, and then moves and divides them until the loads are
// even. GMX and both baselines run it, each with its own ways to divide a part.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "partition/index_range.hpp"
#include "partition/placement_step.hpp"
#include "partition/segment.hpp"

namespace coppice::partition {

/// Some cells of the grid that go to one worker, and their cost. The paper calls this a partition.
struct Part {
  struct Column {
    std::uint32_t query = 0;
    std::uint32_t cells = 0;
  };

  IndexRange rows;  // of a dendrogram's order
  double cost = 0;
  std::vector<Column> columns;  // the queries that have a cell here
  std::optional<std::uint32_t> path;
  std::size_t refinement = 0;  // the first that may still apply
};

/// One way to divide a part that is too costly for any worker.
struct Refinement {
  /// The part's pieces, or none if this method cannot divide it.
  std::function<std::vector<Part>(const Part&)> split;
  /// The pieces cost more than the whole, so they are kept only if sharing them out helps.
  bool adds_work = false;
  PlacementStep::Action action = PlacementStep::Action::split_by_documents;
};

/// Round robin and the two heuristic rules of section 3.4.
class Distribution {
 public:
  /// A worker pays `request_costs[query]` once for each query among its parts' columns.
  /// `steps` may be null. Its entries have a part's rows in place of its segments.
  Distribution(std::uint32_t workers, std::vector<double> request_costs,
               PlacementSteps* steps = nullptr);

  /// Deals the parts out, then moves and refines them until the variance is under the epsilon
  /// that `tolerance` implies or no rule applies. A worker exhausts each of `refinements` before
  /// it tries the next.
  void run(std::vector<Part> parts, std::span<const Refinement> refinements, double tolerance);
  /// Until `unpin`, the parts so far count as load but are neither moved nor listed.
  void pin();
  void unpin();

  auto workers() const { return workers_.ids(); }
  std::span<const Part> parts_of(WorkerId worker) const { return workers_[worker].parts; }

 private:
  struct Worker {
    std::vector<Part> parts;
    std::vector<Part> pinned;
    std::vector<std::uint32_t> uses;  // for each query, the parts that have it
    double load = 0;
    bool settled = false;  // no rule applies until it is given something
  };

  double load_with(const Worker& worker, const Part& part) const;
  double load_without(const Worker& worker, const Part& part) const;
  void give(Worker& worker, Part part);
  Part take(Worker& worker, std::size_t index);

  Worker& lightest();
  /// Notes a step that has just been taken. Either worker may be null.
  void record(PlacementStep::Action action, const Part& part, const Worker* from, const Worker* to);
  bool redistribute(Worker& from, Worker& to);
  bool redistribute_anywhere(Worker& from, double mean);
  bool refine(Worker& worker, const Refinement& method, std::size_t level, double least_cost);
  bool scatter(std::vector<Part> pieces, double ceiling);
  bool relieve(Worker& worker, std::span<const Refinement> refinements, double mean, double slack);

  ByWorker<Worker> workers_;
  std::vector<double> request_costs_;
  PlacementSteps* steps_;
};

}  // namespace coppice::partition
