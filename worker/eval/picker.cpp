#include "worker/eval/picker.hpp"

#include <map>

#include "base/supervision.hpp"

namespace coppice::worker {

Picker::Picker(const Slice& slice, Axis axis, const plan::Ranks& ranks, const NodeSet& targets,
               const NodeSet* marked, const Fact* boundary)
    : slice_(&slice),
      axis_(axis),
      ranks_(ranks),
      across_(boundary != nullptr && slice.has_cuts()),
      index_(axis, across_ ? entries(slice, axis, slice.owned(targets.nodes()), marked,
                                     boundary->within(slice.document()))
                           : entries(slice, axis, targets.nodes(), marked, {})) {}

Picker::Entry Picker::entry(const Slice& slice, Axis axis, NodeId node) {
  const storage::NodeTable& table = slice.tree().nodes();
  const NodeId group = plan::among_siblings(axis) ? table.parent[node] : table.root_of(node);
  return {slice.label(group), slice.label(node), slice.right_label(node), node};
}

std::vector<Picker::Entry> Picker::entries(const Slice& slice, Axis axis, NodeSpan targets,
                                           const NodeSet* marked,
                                           std::span<const FactRow> boundary) {
  std::vector<Entry> all;
  all.reserve(targets.size() + boundary.size());
  const auto add_boundary = [&](bool before) {
    for (const FactRow& row : boundary) {
      const NodeId node = slice.node_at(row.node.label);
      if ((node == kNone || !slice.owns(node)) && (row.node < slice.start()) == before) {
        all.push_back({row.group.label, row.node.label, row.number / 2, node, row.number % 2 == 1});
      }
    }
  };
  add_boundary(true);
  for (const NodeId node : targets) {
    checkpoint_after(1);
    all.push_back(entry(slice, axis, node));
    all.back().marked = marked != nullptr && marked->contains(node);
  }
  add_boundary(false);
  return all;
}

bool Picker::answers_for(NodeId context) const {
  const storage::NodeTable& table = slice_->tree().nodes();
  if (plan::among_siblings(axis_) &&
      (is_attached(table.kind[context]) || table.parent[context] == kNone)) {
    return false;
  }
  if (!across_) return true;
  // Ranks count from one end of the context, and only the slice at that end sees what is next.
  const bool from_start =
      plan::is_reverse(axis_) || (axis_ == Axis::descendant && !ranks_.from_end);
  return from_start || !slice_->is_cut(context) ? slice_->owns(context) : !slice_->goes_on(context);
}

FactRows Picker::share_boundary(const Slice& slice, Axis axis, const plan::Ranks& ranks,
                                const NodeSet& targets, const NodeSet* marked) {
  FactRows rows;
  const auto share = [&](const Entry& target) {
    rows.push_back({{slice.document(), target.group},
                    {slice.document(), target.left},
                    target.right * 2 + (target.marked ? 1 : 0)});
  };
  // A cut target may be an ancestor of a context, and so take no rank. It goes in besides.
  std::map<storage::DocumentLabel, std::vector<Entry>> uncut;
  for (const Entry& target : entries(slice, axis, slice.owned(targets.nodes()), marked, {})) {
    if (slice.is_cut(target.node)) {
      share(target);
    } else if (slice.is_cut(slice.node_at(target.group))) {
      uncut[target.group].push_back(target);
    }
  }
  for (const auto& [group, members] : uncut) {
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (i < ranks.last || members.size() - i <= ranks.last) share(members[i]);
    }
  }
  return rows;
}

}  // namespace coppice::worker
