#include "coordinator/run/explanation.hpp"

#include "base/format.hpp"
#include "plan/description.hpp"
#include "plan/estimates.hpp"

namespace coppice::coordinator {
namespace {

using plan::OpId;
using plan::Plan;

std::string counted(std::size_t count, std::string_view noun) {
  return formatted("{} {}{}", count, noun, count == 1 ? "" : "s");
}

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
    return analysis->stages == 0 ? "steps" : "pipeline of " + counted(analysis->stages, "stage");
  }
  return plan.algorithm == plan::Algorithm::pipeline && plan.stops.size() > 1 ? "pipeline"
                                                                              : "steps";
}

/// Where the last and main job of the query goes.
std::string workers(const QueryRun& run, const Cluster& cluster, bool analyzed) {
  if (run.needs_only_summary() && !analyzed) return "none, since the summary has the answer";
  worker::Job job{.style = {worker::Format::count}};
  const std::vector<std::vector<OpId>> rounds = run.plan().rounds();
  if (run.plan().answer == plan::Answer::value) {
    job.goal = worker::Goal::facts;
    if (!rounds.empty()) job.round = rounds.back();
  }
  const TaskSet tasks = run.dispatcher().dispatch(job).tasks;

  std::map<transport::Rank, std::map<std::string_view, std::size_t>> work;
  for (const worker::ManifestEntry* entry : tasks.scanned()) {
    ++work[cluster.rank_of(entry->home.store)]["segment"];
  }
  for (const ExplicitTask& listed : tasks.listed) {
    for (const worker::Home& site : listed.away) ++work[cluster.rank_of(site.store)]["query path"];
    if (!listed.away.empty()) continue;
    work[rank_for(listed.task, cluster)][listed.on_copy ? "copied segment" : "segment"] +=
        listed.task.parts.size();
  }
  std::string text;
  for (const auto& [rank, kinds] : work) {
    text += text.empty() ? "" : ", ";
    text += rank == transport::kCoordinator ? "coordinator" : formatted("rank {}", number_of(rank));
    for (const auto& [kind, count] : kinds) {
      text += (text.back() == ')' ? " and (" : " (") + counted(count, kind) + ")";
    }
  }
  return text.empty() ? "none" : text;
}

std::string windows(const worker::TwigCounts& twigs) {
  return formatted(
      "windows: {}, initial nodes {}, duplicated {}, trimmed {}, processed {}, shipped {} bytes, "
      "partitioning {:.3f} ms\n",
      twigs.windows, twigs.initial, twigs.duplicated, twigs.trimmed, twigs.processed,
      twigs.shipped_bytes, twigs.partitioning_seconds * 1e3);
}

/// Draws operators under those that use them. One with several users is drawn once.
class TreeDrawing {
 public:
  TreeDrawing(const Plan& plan, const plan::ByOp<plan::Estimate>& estimates,
              const Analysis* analysis, std::string& out)
      : plan_(&plan),
        estimates_(&estimates),
        analysis_(analysis),
        round_(plan.ops.size()),
        drawn_(plan.ops.size()),
        out_(&out) {
    const auto rounds = plan.rounds();
    for (std::size_t round = 0; round < rounds.size(); ++round) {
      for (const OpId op : rounds[round]) round_[op] = round + 1;
    }
  }

  void draw(OpId id, const std::string& indent = "") {
    const plan::Op& op = plan_->ops[id];
    *out_ += formatted("#{} {}", number_of(id), describe(op));
    const std::vector<OpId> inputs = op.inputs();
    if (drawn_[id]) {
      *out_ += inputs.empty() ? "\n" : ", as above\n";
      return;
    }
    drawn_[id] = true;
    if (round_[id] > 0) *out_ += formatted("  [round {}]", round_[id]);
    if (op.gives_set() && !op.is<plan::op::Boundary>()) *out_ += sizes(id);
    *out_ += '\n';
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const bool last = i + 1 == inputs.size();
      *out_ += indent + (last ? "└─ " : "├─ ");
      draw(inputs[i], indent + (last ? "   " : "│  "));
    }
  }

 private:
  std::string sizes(OpId id) const {
    std::string text = formatted("  (estimated {:.0f}", (*estimates_)[id].nodes);
    if (analysis_ != nullptr) {
      const worker::Measure& measure = analysis_->measures[id];
      text += formatted(", actual {}, {:.3f} ms", measure.nodes,
                        static_cast<double>(measure.nanoseconds) / 1e6);
    }
    return text + ")";
  }

  const Plan* plan_;
  const plan::ByOp<plan::Estimate>* estimates_;
  const Analysis* analysis_;
  plan::ByOp<std::size_t> round_;
  plan::ByOp<bool> drawn_;
  std::string* out_;
};

}  // namespace

std::string explanation(const QueryRun& run, const Cluster& cluster, const Analysis* analysis) {
  const Plan& plan = run.plan();
  std::string text =
      formatted("class: {}\nalgorithm: {}\nworkers: {}\nlanguage: xpath1\n", plan_class(plan),
                algorithm(plan, analysis), workers(run, cluster, analysis != nullptr));
  if (analysis != nullptr) {
    text += formatted("actual: {} in {:.3f} ms, {} shared\n", counted(analysis->items, "item"),
                      analysis->seconds * 1e3, counted(analysis->fact_rows, "row"));
    const storage::ReadCounts& reads = analysis->reads;
    text += formatted("read: {}, {}, {} skipped\n", counted(reads.blocks, "block"),
                      counted(reads.bytes, "byte"), counted(reads.skipped_segments, "segment"));
    if (analysis->twigs.windows > 0) text += windows(analysis->twigs);
  }
  text += '\n';
  TreeDrawing drawing(plan, run.dispatcher().estimates(), analysis, text);
  drawing.draw(plan.result);
  for (const OpId column : plan.columns) {
    text += "column ";
    drawing.draw(column);
  }
  return text;
}

}  // namespace coppice::coordinator
