#include "coordinator/records/match_evaluator.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "plan/planner.hpp"
#include "storage/segment/draft_tree.hpp"
#include "storage/segment/replay.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/filter/index/locality.hpp"

namespace coppice::coordinator::records {
namespace {

using storage::NodeId;

constexpr std::uint64_t kMatchCacheBytes = std::uint64_t{64} << 20;

struct FoundMatch {
  NodeId node = 0;
  bool is_record = false;
  Match match;
};

Field field_at(const worker::Values& strings, std::size_t row) {
  const std::span<const std::string_view> items = strings.string_list(row);
  return {items.size(), std::string(items.empty() ? "" : items[0])};
}

/// Adds the nodes that a plan selects. Its columns are the key and then the version, as far as
/// there are any.
void find_matches(const plan::Plan& plan, storage::Tree& tree, bool is_record,
                  std::vector<FoundMatch>& found) {
  worker::QueryState query(plan, {});
  const worker::Slice slice(tree, 0, {});
  worker::Evaluator evaluator(query, slice, {});
  evaluator.in_batches({evaluator.set(plan.result).nodes()},
                       [&](const worker::Frame& batch, std::size_t /*first*/) {
                         const std::size_t first = found.size();
                         for (const NodeId node : batch.nodes) found.push_back({node, is_record});
                         for (std::size_t column = 0; column < plan.columns.size(); ++column) {
                           const worker::ValuesPtr strings =
                               items_as_strings(evaluator.value(plan.columns[column], batch));
                           for (std::size_t row = 0; row < batch.nodes.size(); ++row) {
                             Match& match = found[first + row].match;
                             (column == 0 ? match.key : match.version) = field_at(*strings, row);
                           }
                         }
                         return true;
                       });
}

/// Sorts the matches, leaves out those that stay inside another, and gives the rest their lines.
void keep_outermost(const storage::NodeTable& table, std::span<const std::uint64_t> lines,
                    std::vector<FoundMatch>& found) {
  std::ranges::sort(found, {},
                    [](const FoundMatch& each) { return std::pair(each.node, each.is_record); });
  std::vector<FoundMatch> kept;
  NodeId after_record = 0;
  NodeId after_deletion = 0;
  NodeId counted = 0;
  std::size_t elements = 0;  // among the nodes before that one
  for (FoundMatch& each : found) {
    if (each.node < after_deletion || (each.is_record && each.node < after_record)) continue;
    (each.is_record ? after_record : after_deletion) = table.right[each.node] + 1;
    for (; counted <= each.node; ++counted)
      elements += table.kind[counted] == storage::NodeKind::element ? 1 : 0;
    const bool is_document = table.kind[each.node] == storage::NodeKind::document;
    each.match.line = lines[is_document || elements == 0 ? elements : elements - 1];
    kept.push_back(std::move(each));
  }
  found = std::move(kept);
}

}  // namespace

MatchEvaluator::MatchEvaluator(const RecordPaths& paths, xml::Reader& reader, Sink& sink)
    : reader_(&reader), sink_(&sink), records_(plan_of(paths.records)) {
  if (paths.deletions) deletions_ = plan_of(*paths.deletions);
}

plan::Plan MatchEvaluator::plan_of(const MatchPaths& paths) {
  plan::PlanOptions options{.algorithm = plan::Algorithm::steps, .per_document = true};
  if (paths.key) options.columns.push_back(*paths.key);
  if (paths.version) options.columns.push_back(*paths.version);
  for (auto& path : worker::filter::excerpt_paths(paths.nodes, options.columns)) {
    excerpt_paths_.push_back(std::move(path));
  }
  return make_plan(paths.nodes, options, plan::Outline(), {});
}

void MatchEvaluator::evaluate(storage::Draft draft, std::span<const std::uint64_t> lines,
                              std::size_t damaged_levels) {
  storage::Cache cache(kMatchCacheBytes);
  const bool needs_namespaces =
      records_.namespace_nodes || (deletions_ && deletions_->namespace_nodes);
  const std::unique_ptr<storage::Tree> tree = needs_namespaces
                                                  ? storage::tree_with_namespaces(draft, cache)
                                                  : storage::tree_of(std::move(draft), cache);
  std::vector<FoundMatch> found;
  find_matches(records_, *tree, true, found);
  if (deletions_) find_matches(*deletions_, *tree, false, found);
  const storage::NodeTable& table = tree->nodes();
  keep_outermost(table, lines, found);

  std::vector<std::uint32_t> name_ids;
  for (const storage::NodeName& name : tree->summary().names)
    name_ids.push_back(names_.intern(name.qualified, name.uri));
  for (const auto& [node, is_record, match] : found) {
    const bool is_damaged =
        damaged_levels > 0 && table.right[node] + 1 == table.size() &&
        (table.level[node] < damaged_levels || table.kind[node] == storage::NodeKind::text);
    if (!is_record) {
      if (!is_damaged) sink_->add_deletion(match);
      continue;
    }
    if (!has_children(table.kind[node])) {
      throw Error(ErrorCode::bad_input,
                  formatted("{}:{}: --record selects a node that is no element", reader_->file(),
                            match.line),
                  "Give --record the path of the element, and --key that of the value inside it.");
    }
    replay_subtree(*tree, node, name_ids, sink_->begin_record());
    if (is_damaged) {
      sink_->drop_record();
    } else {
      sink_->end_record(match);
    }
  }
}

}  // namespace coppice::coordinator::records
