#include "partition/placement.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace coppice::partition {

Placement present_placement(std::span<const Segment> segments) {
  Placement placement{std::vector<WorkerId>(segments.size())};
  std::ranges::transform(segments, placement.homes.begin(), &Segment::home);
  return placement;
}

std::vector<double> estimate_loads(const Grid& grid, const Placement& placement,
                                   std::uint32_t workers) {
  std::vector<double> loads(workers);
  std::vector<bool> asked(workers * grid.queries().size());
  const auto charge = [&](WorkerId id, std::uint32_t query, double cost) {
    const std::uint32_t worker = number_of(id);
    if (worker >= workers) return;
    auto was_asked = asked[worker * grid.queries().size() + query];
    loads[worker] += was_asked ? cost : cost + grid.request_cost(query);
    was_asked = true;
  };
  const auto key = [](const AwayCell& cell) { return std::pair(cell.segment, cell.query); };

  auto away = placement.away.begin();
  for (std::uint32_t segment = 0; segment < grid.segments().size(); ++segment) {
    for (const auto& [query, cost] : grid.cells(segment)) {
      const std::pair here(segment, query);
      while (away != placement.away.end() && key(*away) < here) ++away;
      if (away == placement.away.end() || key(*away) != here) {
        charge(placement.homes[segment], query, cost);
      } else if (!away->by_paths()) {
        charge(away->workers[0], query, cost);
      } else {
        for (std::size_t path = 0; path < away->workers.size(); ++path) {
          charge(away->workers[path], query, grid.path_cost(segment, query, path));
        }
      }
    }
  }
  return loads;
}

double variance(std::span<const double> loads) {
  const auto count = static_cast<double>(loads.size());
  const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / count;
  double squares = 0;
  for (const double load : loads) squares += (load - mean) * (load - mean);
  return squares / count;
}

double imbalance(std::span<const double> loads) {
  const double sum = std::accumulate(loads.begin(), loads.end(), 0.0);
  if (sum <= 0) return 0;
  return std::max(0.0, 1 - sum / (static_cast<double>(loads.size()) * std::ranges::max(loads)));
}

}  // namespace coppice::partition
