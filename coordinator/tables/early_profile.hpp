// Profiles a segment of a file while it is still in memory from the parser. The record and the plan
// are settled only when every file has been read, so this guesses both from the one segment. Where
// the guess holds, as it nearly always does, the first pass need not read that segment again.
#pragma once

#include <optional>
#include <string>

#include "coordinator/query.hpp"
#include "plan/outline.hpp"
#include "plan/plan.hpp"
#include "storage/segment/tree.hpp"
#include "table/record_choice.hpp"
#include "worker/output/page.hpp"

namespace coppice::coordinator {

struct EarlyProfile {
  std::string record;  // the query that it is for, or empty if there is no profile
  worker::Page page;

  static auto fields(auto& self) { return std::tie(self.record, self.page); }
};

/// Whether each segment answers the plan alone. An early profile stands in only for such a plan's.
bool is_local(const plan::Plan& plan);

/// `census` and `outline` are those of the tree alone. A query with no text gets the record that
/// the census suggests. Any error is left for the pass itself to meet.
EarlyProfile profile_early(Query query, storage::Tree& tree, const table::Census& census,
                           const plan::Outline& outline);

}  // namespace coppice::coordinator
