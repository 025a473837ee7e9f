#include "coordinator/run/explanation.hpp"

#include "base/format.hpp"
#include "plan/estimates.hpp"

namespace coppice::coordinator {
namespace {

using plan::OpId;
using plan::Plan;

std::string plan_class(const Plan& plan) {
  if (plan.general) return "general";
  const std::size_t rounds = plan.rounds().size();
  return rounds == 0 ? "local" : formatted("rounds ({})", rounds);
}

std::string algorithm(const Plan& plan, const Analysis* analysis) {
  if (std::ranges::any_of(plan.ops, &plan::Op::is<plan::op::Twig>)) {
    return "twigstack";
  }
  if (analysis != nullptr) {
    if (analysis->stages == 0) return "steps";
    return formatted("pipeline of {} stage{}", analysis->stages, analysis->stages == 1 ? "" : "s");
  }
  return plan.algorithm == plan::Algorithm::pipeline && plan.stops.size() > 1 ? "pipeline"
                                                                              : "steps";
}

/// Where the last and main job of the query goes.
std::map<transport::Rank, ExplainedPlan::Work> work_of(const QueryRun& run,
                                                       const Cluster& cluster) {
  worker::Job job{.style = {worker::Format::count}};
  const std::vector<std::vector<OpId>> rounds = run.plan().rounds();
  if (run.plan().answer == plan::Answer::value) {
    job.goal = worker::Goal::facts;
    if (!rounds.empty()) job.round = rounds.back();
  }
  const TaskSet tasks = run.dispatcher().dispatch(job).tasks;

  std::map<transport::Rank, ExplainedPlan::Work> work;
  for (const worker::ManifestEntry* entry : tasks.scanned()) {
    ++work[cluster.rank_of(entry->home.store)].segments;
  }
  for (const ExplicitTask& listed : tasks.listed) {
    for (const worker::Home& site : listed.away) ++work[cluster.rank_of(site.store)].query_paths;
    if (!listed.away.empty()) continue;
    ExplainedPlan::Work& ranks = work[rank_for(listed.task, cluster)];
    (listed.on_copy ? ranks.copied_segments : ranks.segments) += listed.task.parts.size();
  }
  return work;
}

}  // namespace

ExplainedPlan explained_plan(QueryRun& run, const Cluster& cluster, bool analyzes) {
  const Analysis analysis = analyzes ? run.analyze() : Analysis();
  const Analysis* measured = analyzes ? &analysis : nullptr;
  const Plan& plan = run.plan();
  ExplainedPlan explained{.language = "xpath1",
                          .plan_class = plan_class(plan),
                          .algorithm = algorithm(plan, measured),
                          .needs_only_summary = run.needs_only_summary() && !analyzes};
  if (!explained.needs_only_summary) explained.work = work_of(run, cluster);
  if (analyzes) {
    explained.actual = {.items = analysis.items, .seconds = analysis.seconds};
    explained.add_figures(plan, analysis);
  }
  explained.columns = operator_trees(plan, run.dispatcher().estimates(), measured);
  explained.root = std::move(explained.columns.front());
  explained.columns.erase(explained.columns.begin());
  return explained;
}

}  // namespace coppice::coordinator
