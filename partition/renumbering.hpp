// The last step of a placement. Workers are interchangeable, so it numbers them in the way that
// moves the fewest bytes from where they lie.
#pragma once

#include <cstdint>
#include <span>

#include "partition/placement.hpp"

namespace coppice::partition {

/// Permutes the workers of a placement so that as many bytes as can be stay at their present home.
/// Segments whose new home is `kNoWorker` keep that. The workers of `steps`, unless that is
/// null, get the same numbers.
void renumber_workers(Placement& placement, std::span<const Segment> segments,
                      std::uint32_t workers, PlacementSteps* steps = nullptr);

}  // namespace coppice::partition
