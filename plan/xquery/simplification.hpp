// Brings FLWOR expressions into one flat form, however they were spelled. It replaces variables by
// their values where that costs nothing, merges nested loops, and moves conditions to the front.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Errors are raised only where a value is used, so moving a `let` hides and invents none.
void simplify(Program& program);

}  // namespace coppice::xquery
