#include "coordinator/run/xquery_explanation.hpp"

#include <set>
#include "base/format.hpp"
#include "coordinator/run/explanation_output.hpp"
#include "plan/xquery/description.hpp"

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
        figures.analysis.reads.skipped_segments, figures.tasks_on_rank_0)});
  }
  return node;
}

/// One tree for rank 0's part, then one for each global, and last one for each stage.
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

PlanNode plan_node_of(const ExplainedNode& described) {
  PlanNode node{described.label};
  node.children.reserve(described.children.size());
  for (const ExplainedNode& child : described.children)
    node.children.push_back(plan_node_of(child));
  return node;
}

/// Puts a scan's operators first under the node that reads it, and gives that the scan's figures.
void add_scan(XQueryRun& run, xquery::ScanId scan, PlanNode& reader) {
  const std::optional<plan::Plan> plan = run.plan_of(scan);
  if (!plan) return;
  const Analysis* analysis = nullptr;
  if (const auto found = run.figures().find(scan); found != run.figures().end()) {
    analysis = &found->second.analysis;
    reader.actual = {found->second.tuples, static_cast<std::uint64_t>(found->second.seconds * 1e9)};
  }
  reader.children.insert(
      reader.children.begin(),
      std::move(operator_trees(*plan, estimate(*plan, run.summary_of(scan)), analysis).front()));
}

/// All but the tree.
ExplainedPlan overview_of(XQueryRun& run, bool analyzes) {
  ExplainedPlan explained{.language = "xquery",
                          .plan_class = formatted("stages ({})", run.program().stages.size())};
  if (analyzes) {
    const Stopwatch watch;
    const std::uint64_t items = run.analyze();
    explained.actual = {.items = items, .seconds = watch.seconds()};
  }
  std::set<std::string_view> algorithms;
  for (const xquery::ScanId scan : run.program().scans.ids()) {
    const std::optional<plan::Plan> plan = run.plan_of(scan);
    if (!plan) continue;
    const bool holistic = std::ranges::any_of(plan->ops, &plan::Op::is<plan::op::Twig>);
    algorithms.insert(holistic ? "twigstack" : "steps");
    if (const auto found = run.figures().find(scan); found != run.figures().end()) {
      explained.add_figures(*plan, found->second.analysis);
    }
  }
  explained.algorithm = algorithms.empty() ? "none" : joined_by(algorithms, " and ");
  return explained;
}

}  // namespace

ExplainedPlan explained_plan(XQueryRun& run, bool analyzes) {
  ExplainedPlan explained = overview_of(run, analyzes);
  const xquery::Program& program = run.program();
  explained.root = plan_node_of({"query", explained_parts(run)});
  std::vector<PlanNode>& parts = explained.root.children;
  std::set<xquery::ScanId> staged;
  for (const xquery::StageId id : program.stages.ids()) {
    const xquery::ScanId scan = program.stages[id].scan;
    add_scan(run, scan, parts[parts.size() - program.stages.size() + number_of(id)]);
    staged.insert(scan);
  }
  for (const xquery::ScanId scan : program.scans.ids()) {
    if (staged.contains(scan) || !run.figures().contains(scan)) continue;
    add_scan(run, scan, parts.emplace_back(PlanNode{"count, on the workers"}));
  }
  return explained;
}

std::string explanation(XQueryRun& run, bool analyzes) {
  const ExplainedPlan explained = overview_of(run, analyzes);
  std::string text = formatted("class: {}\nlanguage: xquery\n", explained.plan_class);
  if (const std::optional<ExplainedPlan::Actual>& actual = explained.actual) {
    text += formatted("actual: {} item{} in {:.3f} ms\n", actual->items,
                      actual->items == 1 ? "" : "s", actual->seconds * 1e3);
    if (run.spilled_bytes() > 0) text += formatted("spilled: {} bytes\n", run.spilled_bytes());
    text += formatted("read: {} blocks, {} bytes, {} segments skipped\n{}", actual->reads.blocks,
                      actual->reads.bytes, actual->reads.skipped_segments, rank_lines(*actual));
  }
  for (const ExplainedNode& part : explained_parts(run)) draw_explained(part, "", text += '\n');
  return text;
}

}  // namespace coppice::coordinator
