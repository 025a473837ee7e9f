// Counts the rows of every task before a table is written, where a column asks for `position()` or
// `last()`. Any other query is spared that round.
#pragma once

#include <functional>

#include "coordinator/query.hpp"
#include "coordinator/run/scheduler.hpp"

namespace coppice::coordinator {

/// Fills in `job.rows`, if the query needs them. `run` must run the job as it then is, with no
/// limit.
void number_rows(const Query& query, worker::Job& job,
                 const std::function<void(const Consume&)>& run);

}  // namespace coppice::coordinator
