// The kinds of expression that only the planner makes, as it rewrites a query into joins and
// stages. They share the parser's tree, so that one set of passes and one evaluator serve both.
#pragma once

#include <tuple>

#include "xpath/xquery/core/kinds.hpp"

namespace coppice::xquery {

namespace core {

/// (items): the nodes in document order without repeats, or the items as they are if none is a
/// node.
struct DocumentOrder : Plain {};

}  // namespace core

}  // namespace coppice::xquery
