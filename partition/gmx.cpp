#include <algorithm>
#include <array>
#include <functional>
#include <map>

#include "base/assert.hpp"
#include "partition/distribution.hpp"
#include "partition/placement.hpp"
#include "partition/renumbering.hpp"
#include "partition/resize.hpp"
#include "partition/subgrids.hpp"

namespace coppice::partition {
namespace {

/// A query is worth spreading if each worker's share of it is this many times a request's cost.
constexpr double kWorthSpreading = 4;
/// Evening out each batch as finely as the whole would take many more copies.
constexpr double kBatchTolerances = 3;

struct Piece {
  const Part* part = nullptr;
  WorkerId worker{};
};

/// Chooses the home of a segment whose cells are spread over workers. It is where the queries that
/// need the whole segment run, or else where most of its work does.
WorkerId home_among(const Grid& grid, std::span<const Piece> pieces) {
  std::map<WorkerId, double> costs;
  for (const auto& [part, worker] : pieces) {
    for (const Part::Column& column : part->columns) {
      if (!grid.queries()[column.query].portable) return worker;
    }
    costs[worker] += part->cost;
  }
  return std::ranges::max_element(costs, {}, [](const auto& entry) { return entry.second; })->first;
}

void settle(const Grid& grid, std::uint32_t segment, std::span<const Piece> pieces,
            Placement& placement) {
  const WorkerId home = placement.homes[segment] = home_among(grid, pieces);
  std::map<std::uint32_t, std::vector<WorkerId>> workers_by_query;
  for (const auto& [part, worker] : pieces) {
    for (const Part::Column& column : part->columns) {
      std::vector<WorkerId>& workers = workers_by_query[column.query];
      workers.resize(part->path ? grid.queries()[column.query].paths.size() : 1);
      workers[part->path.value_or(0)] = worker;
    }
  }
  for (auto& [query, workers] : workers_by_query) {
    if (std::ranges::adjacent_find(workers, std::not_equal_to{}) == workers.end())
      workers.resize(1);
    if (workers.size() > 1 || workers[0] != home) {
      placement.away.push_back({segment, query, std::move(workers)});
    }
  }
}

Placement read_off(const Grid& grid, const Subgrids& subgrids, const Distribution& distribution) {
  Placement placement{std::vector(grid.segments().size(), kNoWorker)};
  std::map<std::uint32_t, std::vector<Piece>> divided;
  for (const WorkerId worker : distribution.workers()) {
    for (const Part& part : distribution.parts_of(worker)) {
      for (std::uint32_t row = part.rows.begin; row < part.rows.end; ++row) {
        placement.homes[subgrids.segment_at(row)] = worker;
      }
      if (part.rows.size() == 1) {
        divided[subgrids.segment_at(part.rows.begin)].push_back({&part, worker});
      }
    }
  }
  for (const auto& [segment, pieces] : divided) settle(grid, segment, pieces, placement);
  return placement;
}

/// The queries that cost enough to be spread over all the workers, the costliest first.
std::vector<std::uint32_t> queries_worth_spreading(const Grid& grid, std::uint32_t workers) {
  std::vector<double> costs(grid.queries().size());
  for (std::uint32_t segment = 0; segment < grid.segments().size(); ++segment) {
    for (const Cell& cell : grid.cells(segment)) costs[cell.query] += cell.cost;
  }
  std::vector<std::uint32_t> queries;
  for (std::uint32_t query = 0; query < costs.size(); ++query) {
    if (costs[query] > kWorthSpreading * workers * grid.request_cost(query))
      queries.push_back(query);
  }
  std::ranges::stable_sort(queries, std::greater{},
                           [&](std::uint32_t query) { return costs[query]; });
  return queries;
}

/// Places the segments that have a cell.
Placement distribute(const Grid& grid, const PlacementOptions& options) {
  const Subgrids subgrids(grid, options.linkage);
  std::vector<double> request_costs(grid.queries().size());
  for (std::uint32_t query = 0; query < request_costs.size(); ++query) {
    request_costs[query] = grid.request_cost(query);
  }
  const std::array refinements{
      Refinement{std::bind_front(&Subgrids::split_by_documents, &subgrids)},
      Refinement{.split = std::bind_front(&Subgrids::split_by_queries, &subgrids),
                 .action = PlacementStep::Action::split_by_queries},
      Refinement{.split = std::bind_front(&Subgrids::split_by_paths, &subgrids),
                 .adds_work = true,
                 .action = PlacementStep::Action::split_by_paths},
  };
  Distribution distribution(options.workers, std::move(request_costs), options.steps);
  for (std::vector<Part>& batch : subgrids.document_clusters(
           options.workers, queries_worth_spreading(grid, options.workers))) {
    if (batch.empty()) continue;
    // A split by paths adds work, so it waits until nothing else can even out the whole.
    distribution.run(std::move(batch), std::span(refinements).first(2),
                     kBatchTolerances * options.tolerance);
    distribution.pin();
  }
  distribution.unpin();
  distribution.run({}, refinements, options.tolerance);
  Placement placement = read_off(grid, subgrids, distribution);
  if (options.steps != nullptr) {
    for (PlacementStep& step : *options.steps) step.segment = subgrids.segment_at(step.segment);
  }
  renumber_workers(placement, grid.segments(), options.workers, options.steps);
  return placement;
}

void place_untouched(const Grid& grid, std::uint32_t workers, Placement& placement) {
  ByWorker<std::uint64_t> fixed_bytes(workers);
  std::vector<Segment> untouched;
  for (std::uint32_t index = 0; index < placement.homes.size(); ++index) {
    const Segment& segment = grid.segments()[index];
    if (grid.cells(index).empty()) {
      untouched.push_back({.bytes = segment.bytes, .home = segment.home});
    } else {
      fixed_bytes[placement.homes[index]] += segment.bytes;
    }
  }
  const std::vector<WorkerId> homes = even_out_bytes(untouched, fixed_bytes);
  auto home = homes.begin();
  for (std::uint32_t index = 0; index < placement.homes.size(); ++index) {
    if (grid.cells(index).empty()) placement.homes[index] = *home++;
  }
}

}  // namespace

Placement place_gmx(const Grid& grid, const PlacementOptions& options) {
  Placement placement = present_placement(grid.segments());
  const auto is_worker = [&](WorkerId home) { return home < WorkerId{options.workers}; };
  const bool good_enough =
      std::ranges::all_of(placement.homes, is_worker) &&
      imbalance(estimate_loads(grid, placement, options.workers)) <= options.tolerance;
  if (!good_enough) placement = distribute(grid, options);
  place_untouched(grid, options.workers, placement);
  COPPICE_AUDIT(std::ranges::all_of(placement.homes, is_worker));
  return placement;
}

}  // namespace coppice::partition
