// The prolog's `declare option output:...`. A query that has any answers with one string: its
// value, serialized as they say. Every other option is ignored.
#pragma once

#include <vector>

#include "xpath/xquery/core/expr.hpp"
#include "xpath/xquery/syntax/reduction/names.hpp"

namespace coppice::xquery::syntax {

/// Checks the options among `declarations`, and gives the names and values of those for output, by
/// turns, as `op:serialize-output` takes them.
std::vector<Expr> output_options(const std::vector<Tree>& declarations, const Names& names);

}  // namespace coppice::xquery::syntax
