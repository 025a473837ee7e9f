// Works out what will be asked of the stored nodes that travel between ranks, by following each use
// back to where the nodes come from. A use that it misses costs time, but changes no answer.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Fills in the demands of the stages and of the globals. `answer` is what the output needs.
void find_demands(Program& program, const Demand& answer);

}  // namespace coppice::xquery
