// Gathers what `explain` says about a query in XPath 1.0: its class, its algorithm, the workers
// that it goes to, and its tree of operators. After a measured run it adds what really happened.
#pragma once

#include "coordinator/run/explained_plan.hpp"
#include "coordinator/run/query_run.hpp"

namespace coppice::coordinator {

/// With `analyzes`, it runs the query first.
ExplainedPlan explained_plan(QueryRun& run, const Cluster& cluster, bool analyzes);

}  // namespace coppice::coordinator
