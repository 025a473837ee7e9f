// The work behind `rebalance` and `resize`. It measures the workload, has partition/ choose a
// placement, and commits the moves and copies that lead to it.
#pragma once

#include <span>

#include <filesystem>
#include "coordinator/catalog/versions.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

// The work behind the `Database` methods of the same names. Queries, loads and removals go on
// meanwhile, since only the commit at the end takes the writer's turn.

PlacementReport rebalance(const RebalanceOptions& options,
                          std::span<const storage::WorkloadRecord> workload, Cluster& cluster,
                          Versions& versions, const std::filesystem::path& folder,
                          const std::function<void()>& check);

PlacementReport fit_to_workers(Cluster& cluster, Versions& versions);

}  // namespace coppice::coordinator
