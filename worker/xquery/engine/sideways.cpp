#include "worker/xquery/engine/sideways.hpp"

#include <algorithm>
#include <map>

#include "base/supervision.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// The node under which the axis runs. Nothing if the axis is empty.
std::optional<Item> anchor_of(const Item& context, bool among_siblings) {
  if (!among_siblings) return root_of(context);
  if (kind_of(context) >= NodeKind::attribute) return std::nullopt;
  return parent_of(context);
}

/// The stretch of `candidates` that lies on the axis. On `preceding` it includes the ancestors.
Run stretch_on(Axis axis, const Item& context, const NodeTest& test, Sequence candidates) {
  const NodeOrder order = order_of(context);
  const auto order_of_node = [](const Item& node) { return order_of(node); };
  const auto size = static_cast<std::uint32_t>(candidates.size());
  if (axis == Axis::preceding || axis == Axis::preceding_sibling) {
    const auto end = std::ranges::lower_bound(candidates, order, {}, order_of_node);
    return {0, static_cast<std::uint32_t>(end - candidates.begin())};
  }
  std::size_t begin =
      std::ranges::upper_bound(candidates, order, {}, order_of_node) - candidates.begin();
  if (axis == Axis::following) begin += step_from(context, Axis::descendant, test).size();
  return {static_cast<std::uint32_t>(begin), size};
}

/// Gives each context that has ancestors among its candidates a copy of them without those.
Column without_ancestors(Sequence contexts, const NodeTest& test, const Column& each) {
  std::vector<Branch> branches(2);
  ColumnBuilder copies;
  for (std::uint32_t row = 0; row < contexts.size(); ++row) {
    Items ancestors = step_from(contexts[row], Axis::ancestor, test);
    // The root is no candidate.
    if (!ancestors.empty() && !parent_of(ancestors[0])) ancestors.erase(ancestors.begin());
    branches[ancestors.empty() ? 0 : 1].rows.push_back(row);
    if (ancestors.empty()) continue;
    const auto order = [](const Item& node) { return order_of(node); };
    std::ranges::set_difference(each[row], ancestors, std::back_inserter(copies.items()), {}, order,
                                order);
    copies.end_row();
  }
  branches[0].values = each.gather(branches[0].rows);
  branches[1].values = copies.finish();
  return interleave(contexts.size(), std::move(branches));
}

}  // namespace

Column Sideways::step(Sequence contexts, Axis axis, const NodeTest& test) {
  const bool among_siblings = axis == Axis::following_sibling || axis == Axis::preceding_sibling;
  std::map<NodeOrder, std::pair<Item, Run>> anchors;
  std::vector<const Run*> blocks(contexts.size());
  for (std::size_t i = 0; i < contexts.size(); ++i) {
    checkpoint_after(1);
    if (const std::optional<Item> anchor = anchor_of(contexts[i], among_siblings)) {
      blocks[i] = &anchors.try_emplace(order_of(*anchor), *anchor, Run()).first->second.second;
    }
  }
  if (anchors.size() == 1 && anchors.begin()->first == last_anchor_) {
    anchors.begin()->second.second = last_candidates_.run(0);
  } else {
    Items all;
    for (auto& [order, anchor] : anchors) {
      const auto begin = static_cast<std::uint32_t>(all.size());
      std::ranges::move(
          step_from(anchor.first, among_siblings ? Axis::child : Axis::descendant, test),
          std::back_inserter(all));
      anchor.second = {begin, static_cast<std::uint32_t>(all.size())};
    }
    last_candidates_ = Column::constant(std::move(all));
    last_anchor_ = anchors.size() == 1 ? std::optional(anchors.begin()->first) : std::nullopt;
  }
  std::vector<Run> runs(contexts.size());
  for (std::size_t i = 0; i < contexts.size(); ++i) {
    if (blocks[i] == nullptr) continue;
    const Run block = *blocks[i];
    const Run own =
        stretch_on(axis, contexts[i], test, last_candidates_[0].subspan(block.begin, block.size()));
    runs[i] = {block.begin + own.begin, block.begin + own.end};
  }
  Column each = last_candidates_.view(std::move(runs));
  return axis == Axis::preceding ? without_ancestors(contexts, test, each) : each;
}

void append_union(const Column& each, Run rows, Items& out) {
  std::vector<Run> runs;
  runs.reserve(rows.size());
  for (std::uint32_t row = rows.begin; row < rows.end; ++row) runs.push_back(each.run(row));
  std::ranges::sort(runs, {}, &Run::begin);
  const std::size_t first = out.size();
  std::uint32_t done = 0;
  for (const Run run : runs) {
    for (done = std::max(done, run.begin); done < run.end; ++done) out.push_back(each.item(done));
  }
  sort_nodes(out, first);
}

}  // namespace coppice::xquery
