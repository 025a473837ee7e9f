#include "coordinator/run/plan_run.hpp"

#include "worker/joins/path_split.hpp"

namespace coppice::coordinator {
namespace {

using plan::OpId;
using worker::Goal;
using worker::PlacedResult;

/// Counts a job among the workers' live loads for as long as it runs.
class LiveLoad {
 public:
  LiveLoad(Cluster& cluster, std::span<const double> loads)
      : cluster_(&cluster), loads_(loads), totals_(cluster.add_loads(loads, 1)) {}
  ~LiveLoad() { cluster_->add_loads(loads_, -1); }

  const std::vector<double>& totals() const { return totals_; }

 private:
  Cluster* cluster_;
  std::span<const double> loads_;
  std::vector<double> totals_;
};

}  // namespace

PlanRun::PlanRun(worker::Job job, const Corpus& corpus, const Assignments* assignments,
                 Cluster& cluster, Scheduler& scheduler)
    : corpus_(&corpus),
      assignments_(assignments),
      cluster_(&cluster),
      scheduler_(&scheduler),
      job_(std::move(job)),
      summed_(answer_from_summary(job_, corpus)) {}

const Dispatcher& PlanRun::dispatcher() const {
  return dispatcher_ ? *dispatcher_
                     : dispatcher_.emplace(job_.plan, *corpus_, assignments_, *cluster_);
}

void PlanRun::measure() {
  job_.measured = true;
  analysis_.measures.resize(plan().ops.size());
}

void PlanRun::gather_facts() {
  if (summary_answer() != nullptr && !job_.measured) {
    job_.facts = summary_answer()->facts;
    return;
  }
  job_.goal = Goal::facts;
  for (std::vector<OpId>& round : plan().rounds()) {
    job_.round = std::move(round);
    std::vector<worker::FactRows> rows(job_.round.size());
    run_job([&](PlacedResult& placed) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        std::ranges::move(placed.result.shared.at(i), std::back_inserter(rows[i]));
      }
      return true;
    });
    for (std::size_t i = 0; i < rows.size(); ++i) {
      analysis_.fact_rows += rows[i].size();
      job_.facts.push_back(merge_fact(plan(), job_.round[i], std::move(rows[i])));
    }
  }
  job_.goal = Goal::items;
}

void PlanRun::run_job(const Consume& consume, std::uint64_t most_items) {
  if (only_) {
    // The workers' loads are estimated only for a whole corpus, so no work is shipped.
    job_.shipment.shipping = plan::Shipping::off;
    return run_tasks(*only_, consume, most_items);
  }
  Dispatch dispatch = dispatcher().dispatch(job_);
  const LiveLoad load(*cluster_, dispatch.loads);
  job_.shipment.loads = load.totals();
  analysis_.twigs = {};
  match_away(dispatch.tasks);
  run_tasks(dispatch.tasks, consume, most_items);
}

/// Computes the main set at the sites that GMX chose, and hands it to the tasks at home.
void PlanRun::match_away(TaskSet& tasks) {
  std::vector<worker::Task> whole;
  std::vector<worker::Task> by_paths;
  std::vector<worker::Task*> whole_homes;
  std::vector<worker::Task*> path_homes;
  for (ExplicitTask& home : tasks.listed) {
    const bool split = home.away.size() > 1;
    for (std::uint32_t path = 0; path < home.away.size(); ++path) {
      worker::Task& away = (split ? by_paths : whole).emplace_back(home.task);
      away.parts = {home.away[path]};
      away.path = path;
      (split ? path_homes : whole_homes).push_back(&home.task);
    }
    home.task.matched = !home.away.empty();
  }

  const Goal goal = std::exchange(job_.goal, Goal::matches);
  run_tasks(TaskSet::of(std::move(whole)), [&](PlacedResult& placed) {
    whole_homes[TaskSet::index_of(placed.position)]->matches = std::move(placed.result.matches);
    return true;
  });
  job_.goal = Goal::solutions;
  std::vector<std::vector<worker::Labels>> solutions;
  run_tasks(TaskSet::of(std::move(by_paths)), [&](PlacedResult& placed) {
    const std::size_t task = TaskSet::index_of(placed.position);
    solutions.push_back(std::move(placed.result.solutions));
    if (task + 1 == path_homes.size() || path_homes[task + 1] != path_homes[task]) {
      const auto& twig = plan().ops[plan().main_set()].as<plan::op::Twig>();
      path_homes[task]->matches =
          worker::merge_paths(twig.nodes, twig.output, std::exchange(solutions, {}));
    }
    return true;
  });
  job_.goal = goal;
}

void PlanRun::run_tasks(const TaskSet& tasks, const Consume& consume, std::uint64_t most_items) {
  if (tasks.corpus == nullptr && tasks.listed.empty()) return;
  plan::ByOp<worker::Measure> measures(analysis_.measures.size());
  FiguresByRank ranks;
  scheduler_->run(
      job_, tasks,
      [&](PlacedResult& placed) {
        if (job_.measured) {
          const worker::TaskResult& result = placed.result;
          for (const OpId op : result.measures.ids()) measures[op] += result.measures[op];
          analysis_.stages = std::max(analysis_.stages, result.stages);
          analysis_.twigs += result.twigs;
          analysis_.reads += result.reads;
          analysis_.cpu_seconds[placed.segment] += result.cpu_seconds;
          ranks[placed.rank].add_task(placed);
        }
        return consume(placed);
      },
      most_items);
  for (const auto& [rank, figures] : ranks) analysis_.ranks[rank].add_job(figures);
  // Each round computes its inputs afresh, so times add up but sizes do not.
  for (const OpId op : measures.ids()) {
    analysis_.measures[op].nodes = std::max(analysis_.measures[op].nodes, measures[op].nodes);
    analysis_.measures[op].nanoseconds += measures[op].nanoseconds;
  }
}

}  // namespace coppice::coordinator
