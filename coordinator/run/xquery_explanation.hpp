// What `explain` says about an XQuery: what rank 0 evaluates, what each stage does on the workers,
// and what travels between them.
#pragma once

#include <string>

#include "coordinator/run/explained_plan.hpp"
#include "coordinator/run/xquery_run.hpp"

namespace coppice::coordinator {

/// Under its root are rank 0's part, each global and each stage. A stage that has run has its
/// figures, and each has the operators of its scan. With `analyzes`, it runs the query first.
ExplainedPlan explained_plan(XQueryRun& run, bool analyzes);

/// The same as text, without the operators.
std::string explanation(XQueryRun& run, bool analyzes);

}  // namespace coppice::coordinator
