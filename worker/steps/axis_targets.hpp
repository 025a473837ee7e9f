// The targets of one step, put in an order in which those of any context are a range, or on an
// ancestor axis a chain. `AxisValues` answers questions about the values of such a range.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plan/step.hpp"
#include "worker/steps/ancestor_index.hpp"
#include "worker/steps/node_reader.hpp"

namespace coppice::worker {

class AxisTargets {
 public:
  /// The targets of one context: `size` of them from `first` on, or from `first` outwards.
  struct Range {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
  };

  /// `axis` goes sideways, to ancestors or to descendants. `targets` must outlive this.
  AxisTargets(plan::Axis axis, const NodeSet& targets);

  const NodeSet& set() const { return *targets_; }
  /// The targets, in this index's order.
  NodeSpan nodes() const { return keys_.empty() ? in_document_order_ : reordered_; }
  /// Null unless the axis goes to ancestors.
  const AncestorIndex* ancestors() const { return ancestors_ ? &*ancestors_ : nullptr; }
  /// Whether the targets fall into groups, by parent or document, and each range starts its group.
  bool has_common_starts() const { return plan::is_reverse(axis_) && !ancestors_; }
  bool starts_group(std::uint32_t at) const {
    return at == 0 || keys_[at] >> 32 != keys_[at - 1] >> 32;
  }

  Range range_of(NodeId context, NodeReader& contexts) const;

 private:
  /// The targets whose keys lie from `first` up to `end`, in one group.
  Range by_key(NodeId group, NodeId first, NodeId end) const;

  plan::Axis axis_;
  const NodeSet* targets_;
  NodeSpan in_document_order_;
  std::optional<AncestorIndex> ancestors_;
  /// Ascending: for siblings the parent and the node, and for `preceding` the document and the
  /// node's right label. It is empty on the other axes.
  std::vector<std::uint64_t> keys_;
  Nodes reordered_;
};

}  // namespace coppice::worker
