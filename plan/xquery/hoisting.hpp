// Keeps a loop from computing again what does not change in it. Such an expression becomes a global
// if it has no variables, and is otherwise evaluated once for each binding of those that it has.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Also makes the joins, since a join is a loop whose items do not change.
void hoist_invariants(Program& program);

}  // namespace coppice::xquery
