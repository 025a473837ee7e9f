#include "worker/steps/axis_targets.hpp"

#include <algorithm>
#include <utility>

#include "base/long_sort.hpp"

namespace coppice::worker {
namespace {

std::uint64_t grouped_key(NodeId group, NodeId label) { return std::uint64_t{group} << 32 | label; }

template <typename Sorted, typename Key>
AxisTargets::Range range_between(const Sorted& sorted, Key first, Key end) {
  const auto from = std::ranges::lower_bound(sorted, first);
  return {static_cast<std::uint32_t>(from - sorted.begin()),
          static_cast<std::uint32_t>(std::lower_bound(from, sorted.end(), end) - from)};
}

}  // namespace

AxisTargets::AxisTargets(plan::Axis axis, const NodeSet& targets)
    : axis_(axis), targets_(&targets) {
  if (targets.empty()) return;
  const NodeSpan all = in_document_order_ = targets.nodes();
  if (plan::goes_up(axis)) ancestors_.emplace(targets, plan::includes_self(axis));
  if (!plan::among_siblings(axis) && axis != plan::Axis::preceding) return;

  const bool by_parent = plan::among_siblings(axis);
  const NodeSpan labels = by_parent ? targets.parents() : targets.rights();
  std::vector<std::pair<std::uint64_t, NodeId>> keyed;
  keyed.reserve(all.size());
  for (std::size_t at = 0; at < all.size(); ++at) {
    checkpoint_after(1);
    keyed.emplace_back(by_parent
                           ? grouped_key(labels[at], all[at])
                           : grouped_key(targets.tree().document_around(all[at]).first, labels[at]),
                       all[at]);
  }
  if (!std::ranges::is_sorted(keyed)) long_sort(keyed.begin(), keyed.end());
  keys_.reserve(keyed.size());
  reordered_.reserve(keyed.size());
  for (const auto& [key, node] : keyed) {
    keys_.push_back(key);
    reordered_.push_back(node);
  }
}

AxisTargets::Range AxisTargets::by_key(NodeId group, NodeId first, NodeId end) const {
  return range_between(keys_, grouped_key(group, first), grouped_key(group, end));
}

AxisTargets::Range AxisTargets::range_of(NodeId context, NodeReader& contexts) const {
  checkpoint_after(1);
  if (in_document_order_.empty()) return {};
  if (ancestors_) {
    const std::uint32_t nearest = ancestors_->nearest(context);
    return {nearest, ancestors_->depth(nearest)};
  }
  if (plan::among_siblings(axis_)) {
    const NodeId parent = contexts.parent(context);
    if (parent == kNone || is_attached(contexts.kind(context))) return {};
    return plan::is_reverse(axis_) ? by_key(parent, 0, context)
                                   : by_key(parent, context + 1, kNone);
  }
  if (axis_ == plan::Axis::descendant) {
    return range_between(in_document_order_, context + 1, contexts.right(context) + 1);
  }
  const auto [root, last] = targets_->tree().document_around(context);
  if (axis_ == plan::Axis::preceding) return by_key(root, 0, context);
  return range_between(in_document_order_, contexts.right(context) + 1, last + 1);
}

}  // namespace coppice::worker
