#include "coordinator/run/explained_plan.hpp"

#include <tuple>

#include "base/format.hpp"
#include "plan/description.hpp"

namespace coppice::coordinator {
namespace {

class OperatorTrees {
 public:
  OperatorTrees(const plan::Plan& plan, const plan::ByOp<plan::Estimate>& estimates,
                const Analysis* analysis)
      : plan_(&plan),
        estimates_(&estimates),
        analysis_(analysis),
        round_(plan.ops.size()),
        has_appeared_(plan.ops.size()) {
    const auto rounds = plan.rounds();
    for (std::size_t round = 0; round < rounds.size(); ++round) {
      for (const plan::OpId op : rounds[round]) round_[op] = round + 1;
    }
  }

  PlanNode tree_of(plan::OpId id) {
    const plan::Op& op = plan_->ops[id];
    PlanNode node{.label = describe(op), .id = id};
    const std::vector<plan::OpId> inputs = op.inputs();
    if (has_appeared_[id]) {
      node.is_repeated = !inputs.empty();
      return node;
    }
    has_appeared_[id] = true;
    node.round = round_[id];
    if (op.gives_set() && !op.is<plan::op::Boundary>()) add_sizes(id, node);
    node.children.reserve(inputs.size());
    for (const plan::OpId input : inputs) node.children.push_back(tree_of(input));
    return node;
  }

 private:
  void add_sizes(plan::OpId id, PlanNode& node) const {
    node.estimated = (*estimates_)[id].nodes;
    if (analysis_ == nullptr) return;
    node.actual = analysis_->measures[id];
    for (const auto& [rank, figures] : analysis_->ranks) {
      if (id < figures.measures.next_id()) node.by_rank[rank] = figures.measures[id];
    }
  }

  const plan::Plan* plan_;
  const plan::ByOp<plan::Estimate>* estimates_;
  const Analysis* analysis_;
  plan::ByOp<std::size_t> round_;
  plan::ByOp<bool> has_appeared_;
};

/// Such as `#3 descendant::name`. A filtered stream is named by the step that it filters.
std::string stream_name(const plan::Plan& plan, plan::OpId stream) {
  plan::OpId base = stream;
  while (plan.ops[base].step() == nullptr && !plan.ops[base].inputs().empty()) {
    base = plan.ops[base].inputs().front();
  }
  const plan::Step* step = plan.ops[base].step();
  return formatted("#{} {}", number_of(stream),
                   step != nullptr ? to_string(*step) : describe(plan.ops[stream]));
}

}  // namespace

std::vector<PlanNode> operator_trees(const plan::Plan& plan,
                                     const plan::ByOp<plan::Estimate>& estimates,
                                     const Analysis* analysis) {
  OperatorTrees builder(plan, estimates, analysis);
  std::vector<PlanNode> trees;
  trees.reserve(plan.columns.size() + 1);
  trees.push_back(builder.tree_of(plan.result));
  for (const plan::OpId column : plan.columns) trees.push_back(builder.tree_of(column));
  return trees;
}

void ExplainedPlan::add_figures(const plan::Plan& plan, const Analysis& analysis) {
  Actual& all = actual ? *actual : actual.emplace(Actual());
  all.shared_rows += analysis.fact_rows;
  all.reads += analysis.reads;
  all.twigs += analysis.twigs;
  for (const auto& [rank, figures] : analysis.ranks) {
    all.ranks[rank].add_job({figures.tasks, figures.cpu_seconds, figures.reads});
    std::map<std::tuple<plan::OpId, transport::Rank, worker::ShippingReason>, WindowFlow> flows;
    for (const RankFigures::Windows& join : figures.windows) {
      WindowFlow& flow = flows[{join.stream, join.receiver, join.reason}];
      if (flow.joins.empty()) {
        flow = {
            stream_name(plan, join.stream), rank, {}, {join.stream, join.receiver, join.reason}};
      }
      flow.joins.push_back(join);
      flow.sum.windows += join.windows;
      flow.sum.nodes += join.nodes;
      flow.sum.bytes += join.bytes;
    }
    for (auto& [key, flow] : flows) all.flows.push_back(std::move(flow));
  }
}

}  // namespace coppice::coordinator
