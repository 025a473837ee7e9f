// The clauses of a FLWOR expression. Each is an operand of `Flwor`, and turns one stream of tuples
// into another. Quantifiers and the operator `!` are written with them too.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "xpath/xquery/core/kinds.hpp"

namespace coppice::xquery {

namespace core {

/// (items)
struct For {
  VariableId item{};
  VariableId position = kNoVariable;
  VariableId size = kNoVariable;
  bool allows_empty = false;
  bool from_end = false;  // positions count backwards
  static auto fields(auto& self) {
    return std::tie(self.item, self.position, self.size, self.allows_empty, self.from_end);
  }
};

/// (value). An error in the value is raised only where the variable is used.
struct Let {
  VariableId variable{};
  static auto fields(auto& self) { return std::tie(self.variable); }
};

/// (condition)
struct Where : Plain {};

struct Count {
  VariableId variable{};
  static auto fields(auto& self) { return std::tie(self.variable); }
};

struct SortKey {
  bool descending = false;
  bool empty_greatest = false;
  std::string collation;  // empty for the default
  static auto fields(auto& self) {
    return std::tie(self.descending, self.empty_greatest, self.collation);
  }
};

/// (an atomized value for each key). The sort is always stable.
struct OrderBy {
  std::vector<SortKey> keys;
  // The planner fills these in.
  std::uint64_t most = 0;           // if not 0, only so many tuples are used
  std::vector<VariableId> carried;  // the variables of the tuples that are used later
  static auto fields(auto& self) { return std::tie(self.keys, self.most, self.carried); }
};

/// What a group makes of its members' values. The parser only concatenates. `sum` gives a few
/// values that have the same sum.
enum class Aggregate : std::uint8_t { concatenate, count, add_counts, sum, min, max };

struct GroupKey {
  VariableId variable{};
  std::string collation;  // empty for the default
  static auto fields(auto& self) { return std::tie(self.variable, self.collation); }
};

struct GroupValue {
  VariableId variable{};
  Aggregate aggregate = Aggregate::concatenate;
  static auto fields(auto& self) { return std::tie(self.variable, self.aggregate); }
};

/// (an atomized value for each key, and then an input for each value). Only its own variables,
/// which are new ones, are bound after it. Groups come in the order of their first members.
/// With no keys, there is one group even of no tuples.
struct GroupBy {
  std::vector<GroupKey> keys;
  std::vector<GroupValue> values;
  static auto fields(auto& self) { return std::tie(self.keys, self.values); }
};

struct WindowEdge {
  VariableId item = kNoVariable;
  VariableId position = kNoVariable;
  VariableId previous = kNoVariable;
  VariableId next = kNoVariable;
  static auto fields(auto& self) {
    return std::tie(self.item, self.position, self.previous, self.next);
  }
};

/// (items, start condition, end condition if there is one)
struct Window {
  VariableId window{};
  WindowEdge start;
  WindowEdge end;
  bool slides = false;
  bool only_end = false;
  static auto fields(auto& self) {
    return std::tie(self.window, self.start, self.end, self.slides, self.only_end);
  }
};

}  // namespace core

}  // namespace coppice::xquery
