// The kinds of expression that only the planner makes, as it rewrites a query into joins and
// stages. They share the parser's tree, so that one set of passes and one evaluator serve both.
#pragma once

#include <tuple>

#include <cstdint>
#include <vector>
#include "xpath/xquery/core/kinds.hpp"

namespace coppice::xquery {

/// Places among a program's `scans` and `stages`.
enum class ScanId : std::uint32_t {};
enum class StageId : std::uint32_t {};

struct PathStep {
  Axis axis = Axis::child;
  NodeTest test;
  bool operator==(const PathStep& other) const {
    return axis == other.axis && NodeTest::fields(test) == NodeTest::fields(other.test);
  }
  static auto fields(auto& self) { return std::tie(self.axis, self.test); }
};

namespace core {

/// (items): the nodes in document order without repeats, or the items as they are if none is a
/// node.
struct DocumentOrder : Plain {};

/// (nodes): a run of steps that go down, taken as one. With `atomizes`, it gives their values.
struct Descend {
  std::vector<PathStep> steps;
  bool atomizes = false;
  bool from_context_item = false;
  bool operator==(const Descend& other) const {
    return steps == other.steps && atomizes == other.atomizes;
  }
  static auto fields(auto& self) {
    return std::tie(self.steps, self.atomizes, self.from_context_item);
  }
};

/// The stored nodes that a path selects. Only a stage's first clause evaluates one.
struct Scan {
  ScanId scan{};
  static auto fields(auto& self) { return std::tie(self.scan); }
};

/// The number of those nodes.
struct CountScan {
  ScanId scan{};
  static auto fields(auto& self) { return std::tie(self.scan); }
};

/// (items): whether there is an item or a failure. It never fails itself.
struct HasItems : Plain {};

/// (value), evaluated once for each distinct binding of its free `variables`.
struct Memoize {
  std::vector<VariableId> variables;
  static auto fields(auto& self) { return std::tie(self.variables); }
};

/// (clauses..., atomized key): one table item, with a row for each tuple.
struct Tabulate {
  std::vector<VariableId> variables;
  static auto fields(auto& self) { return std::tie(self.variables); }
};

/// A clause of (table, atomized probe). It binds the table's `variables` for each row for which
/// `key comparison probe` holds, in the table's order.
struct Join {
  std::vector<VariableId> variables;
  Compare condition;
  static auto fields(auto& self) { return std::tie(self.variables, self.condition); }
};

/// A first clause, whose tuples come from a stage on the workers.
struct Receive {
  StageId stage{};
  std::vector<VariableId> variables;
  static auto fields(auto& self) { return std::tie(self.stage, self.variables); }
};

}  // namespace core

}  // namespace coppice::xquery
