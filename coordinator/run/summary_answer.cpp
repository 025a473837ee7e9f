#include "coordinator/run/summary_answer.hpp"

#include "worker/plan/whole_sets.hpp"

namespace coppice::coordinator {

std::optional<SummaryAnswer> answer_from_summary(const worker::Job& job, const Corpus& corpus) {
  using worker::OpId;
  const worker::Plan& plan = job.plan;
  if (!corpus.counts_exactly || plan.algorithm != worker::Algorithm::automatic) return {};
  const auto count = [&](OpId set) -> std::optional<std::uint64_t> {
    const auto classes = whole_set(plan, set, corpus.summary, corpus.cut_classes);
    return classes ? std::optional(corpus.summary.count(*classes)) : std::nullopt;
  };

  if (plan.answer == worker::Answer::nodes && job.style.format == worker::Format::count) {
    const auto items = count(plan.result);
    return items ? std::optional(SummaryAnswer{.items = *items}) : std::nullopt;
  }
  if (plan.answer != worker::Answer::value) return {};
  SummaryAnswer answer;
  for (OpId id = 0; id < plan.ops.size(); ++id) {
    const worker::Op& op = plan.ops[id];
    if (!op.shares || is_set(op.kind)) continue;
    if (op.kind != worker::OpKind::count || op.scope != worker::Scope::corpus) return {};
    const auto nodes = count(op.inputs[0]);
    if (!nodes) return {};
    answer.facts.push_back({id, {{.number = *nodes}}});
  }
  return answer;
}

}  // namespace coppice::coordinator
