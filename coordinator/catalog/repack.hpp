#pragma once

#include "coordinator/catalog/versions.hpp"

namespace coppice::coordinator {

/// Moves the documents out of every segment that is mostly removed ones, into new segments, so that
/// the space comes back. They keep their order. A failure only leaves the old segments in use, and
/// is logged.
void repack(Cluster& cluster, Versions& versions);

}  // namespace coppice::coordinator
