// Splits each loop over a scan between the workers and rank 0. The workers run all the clauses that
// treat each tuple by itself, and the first half of a group or of a sort with a limit.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Invariants must have been hoisted, so that no scan lies inside a loop.
void split_into_stages(Program& program);

}  // namespace coppice::xquery
