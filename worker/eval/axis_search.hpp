// The state of one `AxisJoin` or `AxisTotal` operator on one tree. It tracks what listing each
// context's nodes has cost, and once that is too much, answers from an index of their values.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plan/reuse_ops.hpp"
#include "worker/steps/axis_values.hpp"
#include "worker/steps/hop.hpp"
#include "worker/values/values.hpp"

namespace coppice::worker {

class AxisSearch {
 public:
  using Ranges = std::vector<AxisTargets::Range>;

  /// `targets` must outlive this.
  AxisSearch(plan::Axis axis, const NodeSet& targets) : targets_(axis, targets) {}

  const AxisTargets& targets() const { return targets_; }
  /// The targets of each row's one node. An empty row has none.
  Ranges ranges_of(const NodeLists& starts) const;

  /// Counts these ranges as listed, and says whether it is time to build the index. That is so at
  /// most once, and the caller then calls one of the next two, unless it cannot afford to.
  bool wants_index(const Ranges& ranges);
  /// Counts nodes that the steps after the targets have listed.
  void add_listed(std::uint64_t nodes) { listed_beyond_ += nodes; }
  /// `reached` has the nodes that each target leads to. There is no index if it cannot give the
  /// very total that listing would.
  void index_for(plan::Total total, NodeLists reached);
  void index_for_comparison(NodeLists reached, bool as_text);
  bool has_index() const { return values_.has_value(); }

  /// For any total but `first`.
  ValuesPtr totals(plan::Total total, const Ranges& ranges);
  /// The first node that each range leads to.
  NodeLists firsts(const Ranges& ranges);
  ValuesPtr compare(const ValuesPtr& probe, xpath::Operator comparison, const Ranges& ranges);

 private:
  std::vector<double> numbers_of(const NodeLists& reached) const;
  bool is_in_document_order(const NodeLists& reached) const;
  bool holds_for_any(double probe, xpath::Operator comparison, AxisTargets::Range range);

  AxisTargets targets_;
  std::uint64_t listed_ = 0;
  std::uint64_t listed_beyond_ = 0;
  bool has_asked_ = false;
  std::optional<AxisValues> values_;
  const NodeSet* domain_ = nullptr;  // of the nodes that the targets lead to
  /// Strings are compared by a number for each distinct one.
  std::optional<TextCodes> codes_;
};

}  // namespace coppice::worker
