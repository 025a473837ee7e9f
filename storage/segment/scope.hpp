#pragma once

#include "storage/segment/tree.hpp"

namespace coppice::storage {

/// The declarations in scope at `element`: the nearest for each prefix, sorted by prefix, without
/// those that only undeclare.
std::vector<NodeId> declarations_in_scope(Tree& tree, NodeId element);

}  // namespace coppice::storage
