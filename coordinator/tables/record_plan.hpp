// Compiles `--record` and `--column` for files. A database compiles them as it does any query, in
// coordinator/run.
#pragma once

#include "coordinator/query.hpp"
#include "plan/outline.hpp"
#include "plan/plan.hpp"

namespace coppice::coordinator {

/// The plan's answer is nodes, with the query's columns. Throws `bad_query` for a text that does
/// not compile, or that selects no nodes.
plan::Plan plan_records(const Query& query, const plan::Outline& outline);

}  // namespace coppice::coordinator
