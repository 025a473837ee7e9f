#include "worker/steps/hop.hpp"

#include <numeric>
#include <unordered_set>

#include <optional>
#include "base/long_sort.hpp"
#include "worker/steps/node_reader.hpp"

namespace coppice::worker {
namespace {

using storage::kNone;
using storage::NodeTable;

/// With more targets than this under a context, its children may be found by walking instead.
constexpr std::size_t kMostScanned = 64;

/// Finds the targets beneath one context after another.
class Descent {
 public:
  Descent(Axis axis, const NodeSet& targets)
      : axis_(axis),
        targets_(&targets),
        reader_(targets.tree(), &targets),
        column_(targets.nodes()),
        may_scan_(targets.tree().path_columns() != nullptr ? targets.tree().size() : 0),
        only_attributes_(axis == Axis::child &&
                         std::ranges::all_of(targets.classes(), [&](storage::ClassId id) {
                           return is_attached(targets.tree().summary().classes[id].kind);
                         })) {}

  void from(NodeId context, NodeId right, Nodes& out) {
    if (context < previous_) at_ = 0;
    previous_ = context;
    at_ = storage::seek(column_, at_, context + 1);
    const NodeSpan inside = column_.subspan(at_, storage::seek(column_, at_, right + 1) - at_);
    if (only_attributes_) return attributes(context, inside, out);
    checkpoint_after(inside.size() + 1);
    if (axis_ != Axis::child) {
      for (const NodeId node : inside) {
        if (axis_ == Axis::descendant || !is_attached(reader_.kind(node))) out.push_back(node);
      }
    } else if (scans(inside.size())) {
      if (parents_.empty() && !inside.empty()) parents_ = targets_->parents();
      for (std::size_t i = 0; i < inside.size(); ++i) {
        if (parents_[at_ + i] == context) out.push_back(inside[i]);
      }
    } else {
      const NodeTable& table = targets_->tree().nodes();
      for (NodeId node = context + 1; node <= right; node = table.right[node] + 1) {
        if (targets_->contains(node)) out.push_back(node);
      }
    }
  }

 private:
  /// A node's own attributes come before those of its descendants.
  void attributes(NodeId context, NodeSpan inside, Nodes& out) {
    checkpoint_after(1);
    if (parents_.empty() && !inside.empty()) parents_ = targets_->parents();
    for (std::size_t i = 0; i < inside.size() && parents_[at_ + i] == context; ++i) {
      out.push_back(inside[i]);
    }
  }

  /// Scanning all the targets beneath each of many nested contexts would be quadratic. Walking is
  /// linear but needs the table of all nodes, so it begins once the scans have cost as much.
  bool scans(std::size_t targets) {
    if (targets <= kMostScanned) return true;
    may_scan_ -= std::min(may_scan_, targets);
    return may_scan_ > 0;
  }

  Axis axis_;
  const NodeSet* targets_;
  NodeReader reader_;
  NodeSpan column_;
  NodeSpan parents_;
  std::size_t may_scan_;
  bool only_attributes_;
  std::size_t at_ = 0;
  NodeId previous_ = 0;
};

/// An ancestor up to `done` is one of an earlier context too.
void ascend(NodeId parent, NodeId done, Axis axis, const NodeSet& targets, Nodes& out) {
  for (NodeId node = parent; node != kNone; node = targets.tree().nodes().parent[node]) {
    checkpoint_after(1);
    if (targets.contains(node)) out.push_back(node);
    if (axis == Axis::parent || node < done) break;
  }
}

}  // namespace

NodeLists NodeLists::singletons(NodeSpan contexts, const NodeSet* domain) {
  NodeLists lists{std::vector<std::uint32_t>(contexts.size() + 1),
                  Nodes(contexts.begin(), contexts.end()), domain};
  std::iota(lists.starts.begin(), lists.starts.end(), 0);
  return lists;
}

void NodeLists::end_unsorted_row() {
  const auto first = nodes.begin() + starts.back();
  if (nodes.end() - first > 1) {
    if (!std::is_sorted(first, nodes.end())) long_sort(first, nodes.end());
    nodes.erase(std::unique(first, nodes.end()), nodes.end());
  }
  end_row();
}

NodeLists hop(const NodeLists& from, Axis axis, const NodeSet& targets) {
  if (targets.empty()) return {std::vector<std::uint32_t>(from.starts.size()), {}, &targets};
  NodeReader contexts(targets.tree(), from.domain);
  std::optional<Descent> descent;
  if (plan::goes_down(axis)) descent.emplace(axis, targets);
  NodeLists to{.domain = &targets};
  to.starts.reserve(from.starts.size());
  to.nodes.reserve(from.nodes.size());
  for (std::size_t row = 0; row < from.rows(); ++row) {
    NodeId done = 0;
    for (const NodeId context : from.row(row)) {
      if (plan::includes_self(axis) && targets.contains(context)) to.nodes.push_back(context);
      if (plan::goes_up(axis)) {
        ascend(contexts.parent(context), done, axis, targets, to.nodes);
        done = context;
      } else if (descent && (axis == Axis::child || context >= done)) {
        const NodeId right = contexts.right(context);
        descent->from(context, right, to.nodes);
        done = right + 1;
      }
    }
    to.end_unsorted_row();
  }
  return to;
}

Nodes furthest_reaching(const NodeTable& table, NodeSpan contexts, Axis axis) {
  if (contexts.empty()) return {};
  if (axis == Axis::preceding) return {contexts.back()};
  if (axis == Axis::following) {
    return {
        *std::ranges::min_element(contexts, {}, [&](NodeId node) { return table.right[node]; })};
  }
  Nodes kept(contexts.begin(), contexts.end());
  if (axis == Axis::preceding_sibling) std::ranges::reverse(kept);
  std::unordered_set<NodeId> parents;
  std::erase_if(kept, [&](NodeId node) {
    return is_attached(table.kind[node]) ||
           (contexts.size() > 1 && !parents.insert(table.parent[node]).second);
  });
  return kept;
}

}  // namespace coppice::worker
