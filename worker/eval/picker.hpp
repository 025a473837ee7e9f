// Positional predicates on the sideways and descendant axes, such as `following::a[1]`, where the
// position counts from each context node. The `Pick`, `PickSemiJoin` and `Nth` operators use it.
#pragma once

#include <limits>

#include "worker/eval/facts.hpp"
#include "worker/steps/axis_index.hpp"
#include "worker/steps/slice.hpp"

namespace coppice::worker {

/// Finds the targets at some ranks on an axis, as in `following-sibling::a[1]`. Across cuts it
/// needs a *boundary*: the first and last few targets of every slice, among which lies any that a
/// context can pick outside its own.
class Picker {
 public:
  using Entry = AxisIndex::Entry;
  static constexpr plan::Ranks kAll{1, std::numeric_limits<std::uint64_t>::max(), false};

  /// Targets in `marked` have their entry's mark set. Both pointers may be null.
  Picker(const Slice& slice, Axis axis, const plan::Ranks& ranks, const NodeSet& targets,
         const NodeSet* marked, const Fact* boundary);

  /// Visits the targets that `context` picks, in document order. With a boundary, only one of the
  /// slices that hold the context does.
  template <typename Visit>
  void visit(NodeId context, Visit visit_target) {
    if (answers_for(context)) index_.visit(entry(*slice_, axis_, context), ranks_, visit_target);
  }

  static FactRows share_boundary(const Slice& slice, Axis axis, const plan::Ranks& ranks,
                                 const NodeSet& targets, const NodeSet* marked);

 private:
  static Entry entry(const Slice& slice, Axis axis, NodeId node);
  static std::vector<Entry> entries(const Slice& slice, Axis axis, NodeSpan targets,
                                    const NodeSet* marked, std::span<const FactRow> boundary);
  bool answers_for(NodeId context) const;

  const Slice* slice_;
  Axis axis_;
  plan::Ranks ranks_;
  bool across_;
  AxisIndex index_;
};

}  // namespace coppice::worker
