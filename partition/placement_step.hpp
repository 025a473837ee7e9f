// The record of how a placement came about: each part that was dealt out, moved or divided, and
// how even the loads were after it. `coppice placement --steps` shows these.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "partition/segment.hpp"

namespace coppice::partition {

struct PlacementStep {
  enum class Action : std::uint8_t {
    deal,
    move,
    split_by_documents,
    split_by_queries,
    split_by_paths
  };

  Action action = Action::deal;
  WorkerId from = kNoWorker;  // none for a deal
  WorkerId to = kNoWorker;    // none for a split

  // The part that was dealt, moved or divided: its first segment and query, and how many it has.
  std::uint32_t segment = 0;
  std::uint32_t segments = 0;
  std::uint32_t query = 0;
  std::uint32_t queries = 0;
  std::optional<std::uint32_t> path;
  double cost = 0;

  // Of the workers' loads, after the step.
  double variance = 0;
  double imbalance = 0;
};

using PlacementSteps = std::vector<PlacementStep>;

}  // namespace coppice::partition
