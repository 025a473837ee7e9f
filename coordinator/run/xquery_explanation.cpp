#include "coordinator/run/xquery_explanation.hpp"

#include "base/format.hpp"

namespace coppice::coordinator {
namespace {

using xquery::ExplainedNode;

void draw_explained(const ExplainedNode& node, const std::string& indent, std::string& out) {
  out.append(node.label).push_back('\n');
  for (const ExplainedNode& child : node.children) {
    const bool last = &child == &node.children.back();
    out += indent + (last ? "└─ " : "├─ ");
    draw_explained(child, indent + (last ? "   " : "│  "), out);
  }
}

std::string class_of_scan(const std::optional<plan::Plan>& plan) {
  if (!plan) return "no such source";
  const std::size_t rounds = plan->rounds().size();
  const bool holistic = std::ranges::any_of(plan->ops, &plan::Op::is<plan::op::Twig>);
  return formatted("{}, {}", holistic ? "twigstack" : "steps",
                   rounds == 0 ? "local" : formatted("rounds ({})", rounds));
}

ExplainedNode explained_stage(XQueryRun& run, xquery::StageId id) {
  const xquery::Program& program = run.program();
  const xquery::Stage& stage = program.stages[id];
  ExplainedNode node{formatted("stage {}, on the workers  [{}]", number_of(id) + 1,
                               class_of_scan(run.plan_of(stage.scan)))};
  for (const xquery::GlobalId global : stage.globals) {
    node.children.push_back({formatted("broadcast global {}{}", number_of(global) + 1,
                                       describe(program.global_demands[global]))});
  }
  for (const xquery::Expr& clause : stage.clauses)
    node.children.push_back(describe(clause, program));
  std::string sent = stage.writes ? "write" : "send to rank 0";
  for (std::size_t i = 0; i < stage.variables.size(); ++i) {
    sent.append(i == 0 ? " " : ", ").append(describe(stage.variables[i], program));
    if (!stage.writes && i < stage.demands.size()) sent += describe(stage.demands[i]);
  }
  node.children.push_back({sent});
  if (const auto found = run.figures().find(stage.scan); found != run.figures().end()) {
    const XQueryRun::ScanFigures& figures = found->second;
    node.children.push_back({formatted(
        "actual: rows {}, {:.3f} ms, bytes sent {} and received {}, segments skipped {}, segments "
        "run on rank 0 {}",
        figures.tuples, figures.seconds * 1e3, figures.sent_bytes, figures.received_bytes,
        figures.reads.skipped_segments, figures.tasks_on_rank_0)});
  }
  return node;
}

}  // namespace

std::vector<ExplainedNode> explained_parts(XQueryRun& run) {
  const xquery::Program& program = run.program();
  const xquery::Module& module = program.module;
  std::vector<ExplainedNode> parts{{"the answer, on rank 0", {describe(module.body, program)}}};
  for (const xquery::GlobalId id : module.globals.ids()) {
    const xquery::Expr& value = module.globals[id];
    if (value.is<xquery::core::Concatenate>() && value.operands.empty()) continue;
    parts.push_back(
        {formatted("global {}, on rank 0", number_of(id) + 1), {describe(value, program)}});
  }
  for (const xquery::StageId id : program.stages.ids()) parts.push_back(explained_stage(run, id));
  return parts;
}

std::string explanation(XQueryRun& run, bool analyzes) {
  std::string text =
      formatted("class: stages ({})\nlanguage: xquery\n", run.program().stages.size());
  if (analyzes) {
    const Stopwatch watch;
    const std::uint64_t items = run.analyze();
    text += formatted("actual: {} item{} in {:.3f} ms\n", items, items == 1 ? "" : "s",
                      watch.seconds() * 1e3);
    if (run.spilled_bytes() > 0) text += formatted("spilled: {} bytes\n", run.spilled_bytes());
    storage::ReadCounts reads;
    for (const auto& [scan, figures] : run.figures()) reads += figures.reads;
    text += formatted("read: {} blocks, {} bytes, {} segments skipped\n", reads.blocks, reads.bytes,
                      reads.skipped_segments);
  }
  for (const ExplainedNode& part : explained_parts(run)) draw_explained(part, "", text += '\n');
  return text;
}

}  // namespace coppice::coordinator
