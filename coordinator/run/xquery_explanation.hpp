// The text of `explain` for an XQuery: what rank 0 evaluates, what each stage does on the workers,
// and what travels between them.
#pragma once

#include <string>

#include "coordinator/run/xquery_run.hpp"
#include "plan/xquery/description.hpp"

namespace coppice::coordinator {

/// One tree for rank 0's part, and one for each global and each stage. Stages that have run have
/// their figures.
std::vector<xquery::ExplainedNode> explained_parts(XQueryRun& run);

/// With `analyzes`, it runs the query first.
std::string explanation(XQueryRun& run, bool analyzes);

}  // namespace coppice::coordinator
