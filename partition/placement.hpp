// Decides which worker holds each segment: GMX (sections 3.3 and 3.4) and the baselines DOC and
// DCLUS (section 5.2.2). `coppice rebalance` carries out the result. Every function is
// deterministic, and needs at least one worker.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "partition/clustering.hpp"
#include "partition/grid.hpp"
#include "partition/placement_step.hpp"

namespace coppice::partition {

/// A cell that does not run whole on its segment's home.
struct AwayCell {
  std::uint32_t segment = 0;
  std::uint32_t query = 0;
  /// One worker for the whole query, or one for each of its paths. Those are never all the same,
  /// and some may be the home.
  std::vector<WorkerId> workers;

  bool by_paths() const { return workers.size() > 1; }
  bool operator==(const AwayCell&) const = default;
};

struct Placement {
  std::vector<WorkerId> homes;  // for each segment
  std::vector<AwayCell> away;   // ascending by segment, then by query

  bool operator==(const Placement&) const = default;
};

struct PlacementOptions {
  std::uint32_t workers = 1;
  Linkage linkage = Linkage::average;
  /// Sets epsilon: a variance under it implies an imbalance under this.
  double tolerance = 0.01;
  /// If not null, this empty list gets the steps that are taken.
  PlacementSteps* steps = nullptr;
};

/// Evens out the estimated loads. Segments that no query touches even out the bytes. Workers are
/// numbered so that most bytes stay where they are, here and in the baselines.
Placement place_gmx(const Grid& grid, const PlacementOptions& options);
/// DOC: evens out the bytes of whole documents.
Placement place_doc(std::span<const Segment> segments, const PlacementOptions& options);
/// DCLUS: evens out the bytes of clusters of whole documents.
Placement place_dclus(std::span<const Segment> segments, const PlacementOptions& options);

/// Every segment at its present home, and every cell there.
Placement present_placement(std::span<const Segment> segments);

/// Each worker's estimated load. Work on a worker numbered `workers` or above is left out, and so
/// is an entry of `away` that is no cell of this grid.
std::vector<double> estimate_loads(const Grid& grid, const Placement& placement,
                                   std::uint32_t workers);

/// The mean square of the loads' distances from their mean, which the two rules lower.
double variance(std::span<const double> loads);

/// Eq. 5: 0 if all the loads are equal, and near 1 if one of many workers has everything.
double imbalance(std::span<const double> loads);

}  // namespace coppice::partition
