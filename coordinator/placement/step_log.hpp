// The steps of the last rebalance, for `placement --steps`. They are kept in a file of the
// database's folder, so that they outlast a restart, and are no part of a backup.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "coordinator/placement/grid_builder.hpp"
#include "coordinator/placement_rows.hpp"
#include "coordinator/reports.hpp"
#include "partition/placement.hpp"

namespace coppice::coordinator {

/// What one rebalance weighed, and what it chose.
struct PlacementChoice {
  Strategy strategy;
  const GridBuilder& builder;
  std::span<const QueryProfile> profiles;
  const partition::Grid& grid;
  std::uint32_t workers;
  const partition::Placement& before;
  const partition::Placement& after;
  const partition::PlacementSteps& steps;
};

/// The steps, between a row `before` and a row `after` for the two placements. The latter counts
/// the segments that change their home.
std::vector<StepRow> step_rows(const PlacementChoice& choice);

/// Replaces the kept steps. A failure is only logged, since the rebalance has been committed.
void keep_steps(const std::filesystem::path& folder, std::span<const StepRow> rows);
/// None if there has been no rebalance.
std::vector<StepRow> kept_steps(const std::filesystem::path& folder);

}  // namespace coppice::coordinator
