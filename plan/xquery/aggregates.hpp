// Turns `count`, `sum`, `avg`, `min`, `max` and `distinct-values` into parts of a `group by`.
// Groups then keep totals instead of members, and the workers can each total their own share.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

void fold_aggregates(Program& program);

}  // namespace coppice::xquery
