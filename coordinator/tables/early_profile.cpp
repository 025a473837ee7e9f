#include "coordinator/tables/early_profile.hpp"

#include "coordinator/tables/passes.hpp"
#include "coordinator/tables/record_plan.hpp"
#include "worker/eval/query_state.hpp"
#include "worker/tables/record_pages.hpp"

namespace coppice::coordinator {

bool is_local(const plan::Plan& plan) {
  return !plan.general && !plan.namespace_nodes && plan.rounds().empty();
}

EarlyProfile profile_early(Query query, storage::Tree& tree, const table::Census& census,
                           const plan::Outline& outline) {
  try {
    if (query.xpath.empty()) query.xpath = path_of(table::choose_record(census), query);
    const plan::Plan plan = plan_records(query, outline);
    if (!is_local(plan)) return {};
    // Nobody knows yet where the open nodes end. Only a splice would say so, and none is kept.
    const std::vector<storage::DocumentLabel> open_rights(tree.spine().open.size());
    const worker::Slice slice(tree, 1, open_rights);
    worker::QueryState state(plan, {});
    worker::Evaluator evaluator(state, slice, {});
    worker::Page page =
        write_record_page(plan, job_for(worker::TablePass::profile, query), evaluator, {});
    if (!page.splices.empty()) return {};
    return {std::move(query.xpath), std::move(page)};
  } catch (const Error&) {
    return {};
  }
}

}  // namespace coppice::coordinator
