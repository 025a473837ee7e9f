#pragma once

#include <vector>

#include "worker/messages/group.hpp"
#include "xpath/flwr/flwr.hpp"

namespace coppice::worker {

/// Sorts by the FLWR's `order by`, and keeps the order of ties. Throws `bad_query` if a key has
/// several items.
void sort_groups(const xpath::Flwr& flwr, std::vector<Group>& groups);

}  // namespace coppice::worker
