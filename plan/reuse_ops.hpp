// The value operators that share work between context nodes. Without them, `count(../a)` or
// `@g = preceding-sibling::a/@g` would list all the siblings again for each one of them.
#pragma once

#include <cstdint>
#include <tuple>

#include "plan/op_id.hpp"
#include "plan/step.hpp"
#include "plan/value_ops.hpp"

namespace coppice::plan {

/// A traversal, taken apart at a step that reaches the same targets from many contexts.
struct SplitTraversal {
  OpId start = kNoOp;  // leads to the one node that the step leaves from; none for the context
  OpId targets = kNoOp;
  Axis axis = Axis::self;  // sideways, `descendant`, `ancestor` or `ancestor_or_self`
  OpId rest = kNoOp;       // leads on from a target; none if the traversal ends there

  static auto fields(auto& self) {
    return std::tie(self.start, self.targets, self.axis, self.rest);
  }
};

/// What is made of all the nodes that a traversal reaches.
enum class Total : std::uint8_t { count, first, sum, avg, min, max };

namespace op {

/// A value that depends on the context only through one or two *pivots*, such as its parent, and
/// so is evaluated once for all the contexts that have the same.
struct PerPivot {
  OpId value = kNoOp;
  OpId pivot = kNoOp;  // a traversal that reaches at most one node
  OpId second_pivot = kNoOp;

  static auto inputs(auto& self) { return std::tie(self.value, self.pivot, self.second_pivot); }
  static auto fields(auto& self) { return inputs(self); }
};

/// Compares a value with the list of a `PerPivot`, which is indexed once for each pivot.
struct PivotJoin {
  OpId probe = kNoOp;
  OpId list = kNoOp;
  xpath::Operator comparison = xpath::Operator::equal;  // with `probe` on its left

  static auto inputs(auto& self) { return std::tie(self.probe, self.list); }
  static auto fields(auto& self) { return std::tie(self.probe, self.list, self.comparison); }
};

// The next two have the same value as `direct`. They evaluate that while the contexts' lists stay
// short, and then turn to an index of the values that the targets lead to.

/// Compares a value with those of the nodes on a traversal.
struct AxisJoin {
  OpId direct = kNoOp;
  OpId probe = kNoOp;
  SplitTraversal path;
  xpath::Operator comparison = xpath::Operator::equal;  // with `probe` on its left

  static auto inputs(auto& self) {
    return std::tie(self.direct, self.probe, self.path.start, self.path.targets, self.path.rest);
  }
  static auto fields(auto& self) {
    return std::tie(self.direct, self.probe, self.path, self.comparison);
  }
};

/// A total over the nodes on a traversal.
struct AxisTotal {
  OpId direct = kNoOp;
  SplitTraversal path;
  Total total = Total::count;
  Property property = Property::value;  // what is read of the first node

  static auto inputs(auto& self) {
    return std::tie(self.direct, self.path.start, self.path.targets, self.path.rest);
  }
  static auto fields(auto& self) {
    return std::tie(self.direct, self.path, self.total, self.property);
  }
};

}  // namespace op
}  // namespace coppice::plan
