#include "coordinator/run/explanation_output.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/format.hpp"
#include "base/json_text.hpp"

namespace coppice::coordinator {
namespace {

using Actual = ExplainedPlan::Actual;

std::string counted(std::size_t count, std::string_view noun) {
  return formatted("{} {}{}", count, noun, count == 1 ? "" : "s");
}

double seconds_of(const worker::Measure& measure) {
  return static_cast<double>(measure.nanoseconds) / 1e9;
}

bool was_sent(const WindowFlow& flow) { return flow.sum.receiver != flow.sender; }

/// Why the run shipped, or else why it did not.
std::string shipping_reasons(const Actual& actual) {
  if (actual.flows.empty()) return "no TwigStack join ran";
  const bool has_shipped = std::ranges::any_of(actual.flows, was_sent);
  std::set<std::string_view> reasons;
  for (const WindowFlow& flow : actual.flows) {
    if (was_sent(flow) == has_shipped) reasons.insert(to_string(flow.sum.reason));
  }
  return joined_by(reasons, ", or ");
}

std::string rank_name(transport::Rank rank) {
  return rank == transport::kCoordinator ? "coordinator" : formatted("rank {}", number_of(rank));
}

std::string workers_text(const ExplainedPlan& plan) {
  if (plan.needs_only_summary) return "none, since the summary has the answer";
  std::vector<std::string> ranks;
  for (const auto& [rank, work] : plan.work) {
    std::vector<std::string> kinds;
    if (work.copied_segments > 0) kinds.push_back(counted(work.copied_segments, "copied segment"));
    if (work.query_paths > 0) kinds.push_back(counted(work.query_paths, "query path"));
    if (work.segments > 0) kinds.push_back(counted(work.segments, "segment"));
    ranks.push_back(formatted("{} ({})", rank_name(rank), joined_by(kinds, ") and (")));
  }
  return ranks.empty() ? "none" : joined_by(ranks, ", ");
}

std::string reads_text(const storage::ReadCounts& reads) {
  return formatted("{}, {}, {} skipped", counted(reads.blocks, "block"),
                   counted(reads.bytes, "byte"), counted(reads.skipped_segments, "segment"));
}

std::string flow_text(const WindowFlow& flow) {
  const worker::WindowReport& sum = flow.sum;
  std::string amount = counted(flow.joins.size(), "join");
  if (sum.windows > 0) amount = formatted("{} of {}", counted(sum.windows, "window"), amount);
  const std::string action =
      was_sent(flow) ? formatted("sent {} to {} ({}, {})", amount, rank_name(sum.receiver),
                                 counted(sum.nodes, "node"), counted(sum.bytes, "byte"))
                     : formatted("kept {} ({})", amount, counted(sum.nodes, "node"));
  return formatted("  stream {}: {} {}; {}\n", flow.stream, rank_name(flow.sender), action,
                   to_string(sum.reason));
}

void draw_operator(const PlanNode& node, const std::string& indent, std::string& out) {
  if (node.id) out += formatted("#{} ", number_of(*node.id));
  out += node.label;
  if (node.is_repeated) out += ", as above";
  if (node.round > 0) out += formatted("  [round {}]", node.round);
  if (node.estimated) {
    out += formatted("  (estimated {:.0f}", *node.estimated);
    if (node.actual) {
      out +=
          formatted(", actual {}, {:.3f} ms", node.actual->nodes, seconds_of(*node.actual) * 1e3);
    }
    out += ')';
  }
  out += '\n';
  for (const PlanNode& child : node.children) {
    const bool last = &child == &node.children.back();
    out += indent + (last ? "└─ " : "├─ ");
    draw_operator(child, indent + (last ? "   " : "│  "), out);
  }
}

std::string in_quotes(std::string_view text) {
  std::string json;
  append_json_string(json, text);
  return json;
}

/// A JSON list of what `write` makes of each item.
std::string json_list(const auto& items, const auto& write) {
  std::string json = "[";
  for (const auto& item : items) json.append(json.size() > 1 ? "," : "").append(write(item));
  return json + ']';
}

std::string measure_keys(const worker::Measure& measure) {
  return formatted(R"("actual":{},"seconds":{})", measure.nodes, seconds_of(measure));
}

std::string read_keys(const storage::ReadCounts& reads) {
  return formatted(R"("blocks":{},"bytes":{},"skipped_segments":{})", reads.blocks, reads.bytes,
                   reads.skipped_segments);
}

std::string node_json(const PlanNode& node) {
  std::string json = R"({"label":)" + in_quotes(node.label);
  if (node.id) json += formatted(R"(,"id":{})", number_of(*node.id));
  if (node.round > 0) json += formatted(R"(,"round":{})", node.round);
  if (node.is_repeated) json += R"(,"repeated":true)";
  if (node.estimated && std::isfinite(*node.estimated)) {
    json += formatted(R"(,"estimated":{:.0f})", *node.estimated);
  }
  if (node.actual) json += ',' + measure_keys(*node.actual);
  if (!node.by_rank.empty()) {
    json += R"(,"workers":)" + json_list(node.by_rank, [](const auto& entry) {
              return formatted(R"({{"rank":{},{}}})", number_of(entry.first),
                               measure_keys(entry.second));
            });
  }
  return json + R"(,"children":)" + json_list(node.children, node_json) + '}';
}

std::string workers_json(const ExplainedPlan& plan) {
  std::map<transport::Rank, std::string> keys;
  for (const auto& [rank, work] : plan.work) {
    keys[rank] = formatted(R"(,"segments":{},"copied_segments":{},"query_paths":{})", work.segments,
                           work.copied_segments, work.query_paths);
  }
  if (plan.actual) {
    const auto add = [&](transport::Rank rank, const RankFigures& figures) {
      keys[rank] += formatted(R"(,"tasks":{},"cpu_seconds":{},{})", figures.tasks,
                              figures.cpu_seconds, read_keys(figures.reads));
    };
    for (const auto& [rank, figures] : plan.actual->ranks) add(rank, figures);
    // A limit may end the run before a rank's first result.
    for (const auto& [rank, work] : plan.work) {
      if (!plan.actual->ranks.contains(rank)) add(rank, {});
    }
  }
  return json_list(keys, [](const auto& entry) {
    return formatted(R"({{"rank":{}{}}})", number_of(entry.first), entry.second);
  });
}

std::string flow_json(const WindowFlow& flow) {
  const worker::WindowReport& sum = flow.sum;
  const std::string joins = json_list(flow.joins, [](const RankFigures::Windows& join) {
    return formatted(R"({{"segment":{},"first_window":{},"windows":{},"nodes":{},"bytes":{}}})",
                     number_of(join.segment), join.first_window, join.windows, join.nodes,
                     join.bytes);
  });
  return formatted(R"({{"stream":{},"sender":{},"receiver":{},"reason":{},)"
                   R"("windows":{},"nodes":{},"bytes":{},"joins":{}}})",
                   in_quotes(flow.stream), number_of(flow.sender),
                   was_sent(flow) ? std::to_string(number_of(sum.receiver)) : "null",
                   in_quotes(to_string(sum.reason)), sum.windows, sum.nodes, sum.bytes, joins);
}

std::string actual_keys(const Actual& actual) {
  const worker::TwigCounts& twigs = actual.twigs;
  return formatted(R"("actual":{{"items":{},"seconds":{},"shared_rows":{},{}}},)", actual.items,
                   actual.seconds, actual.shared_rows, read_keys(actual.reads)) +
         formatted(R"("shipping":{{"reason":{},"windows":{},"initial":{},"duplicated":{},)"
                   R"("trimmed":{},"processed":{},"bytes":{},"partitioning_seconds":{}}},)",
                   in_quotes(shipping_reasons(actual)), twigs.windows, twigs.initial,
                   twigs.duplicated, twigs.trimmed, twigs.processed, twigs.shipped_bytes,
                   twigs.partitioning_seconds) +
         formatted(R"("windows":{},)", json_list(actual.flows, flow_json));
}

}  // namespace

std::string rank_lines(const Actual& actual) {
  std::string text;
  for (const auto& [rank, figures] : actual.ranks) {
    text += formatted("  {}: {} in {:.3f} ms of CPU, {}\n", rank_name(rank),
                      counted(figures.tasks, "task"), figures.cpu_seconds * 1e3,
                      reads_text(figures.reads));
  }
  if (const worker::TwigCounts& twigs = actual.twigs; twigs.windows > 0) {
    text += formatted(
        "windows: {}, initial nodes {}, duplicated {}, trimmed {}, processed {}, shipped {} bytes, "
        "partitioning {:.3f} ms\n",
        twigs.windows, twigs.initial, twigs.duplicated, twigs.trimmed, twigs.processed,
        twigs.shipped_bytes, twigs.partitioning_seconds * 1e3);
  }
  text += formatted("shipping: {}, since {}\n",
                    std::ranges::any_of(actual.flows, was_sent) ? "yes" : "no",
                    shipping_reasons(actual));
  for (const WindowFlow& flow : actual.flows) text += flow_text(flow);
  return text;
}

std::string explanation_text(const ExplainedPlan& plan) {
  std::string text = formatted("class: {}\nalgorithm: {}\nworkers: {}\nlanguage: {}\n",
                               plan.plan_class, plan.algorithm, workers_text(plan), plan.language);
  if (const std::optional<Actual>& actual = plan.actual) {
    text += formatted("actual: {} in {:.3f} ms, {} shared\nread: {}\n{}",
                      counted(actual->items, "item"), actual->seconds * 1e3,
                      counted(actual->shared_rows, "row"), reads_text(actual->reads),
                      rank_lines(*actual));
  }
  draw_operator(plan.root, "", text += '\n');
  for (const PlanNode& column : plan.columns) draw_operator(column, "", text += "column ");
  return text;
}

std::string explanation_json(const ExplainedPlan& plan) {
  return formatted(R"({{"language":{},"class":{},"algorithm":{},"workers":{},{}"plan":{},)"
                   R"("columns":{}}})"
                   "\n",
                   in_quotes(plan.language), in_quotes(plan.plan_class), in_quotes(plan.algorithm),
                   workers_json(plan), plan.actual ? actual_keys(*plan.actual) : "",
                   node_json(plan.root), json_list(plan.columns, node_json));
}

}  // namespace coppice::coordinator
