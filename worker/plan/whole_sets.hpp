#pragma once

#include <optional>

#include "worker/plan/classes.hpp"
#include "worker/plan/plan.hpp"

namespace coppice::worker {

/// If the summary of a whole corpus proves that the set `id` is all the nodes of some classes,
/// those classes. `cut` are the classes of the spine, whose children several slices have counted.
std::optional<Classes> whole_set(const Plan& plan, OpId id, const storage::Summary& summary,
                                 const Classes& cut);

}  // namespace coppice::worker
