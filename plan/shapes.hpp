// Pattern matching on syntax trees: which predicates are positional, which comparisons have a
// constant side, and the like. The planner's compiler and the stream filter's both use it.
#pragma once

// What the compiler recognises in an expression.

#include <optional>
#include <span>
#include <vector>

#include "plan/plan.hpp"

namespace coppice::plan {

using xpath::Expr;

/// A step with its predicates.
struct PathStep {
  Step step;
  std::span<const Expr> predicates;
  /// Positions count among the children of one parent, as in `a[1]` and `//a[1]`. A node then has
  /// the same position whichever context reached it.
  bool by_parent = false;
  /// The length of the shortest prefix of `predicates` that includes every positional one.
  std::size_t positional = 0;
};

/// The steps of a path, with each `//` merged into the step after it where that is the same.
std::vector<PathStep> path_steps_of(const Expr& path);

/// Whether the value depends on the context node, beyond which document it is in.
bool uses_node(const Expr& expr);
/// Whether the value depends on the context position or size.
bool uses_position(const Expr& expr);
/// Whether the value depends on the data at all.
bool uses_data(const Expr& expr);
bool is_positional(const Expr& predicate);

/// The positions that a predicate keeps, if they are a constant range.
std::optional<Ranks> ranks_of(const Expr& predicate);

constexpr bool is_comparison(xpath::Operator op) {
  return op >= xpath::Operator::equal && op <= xpath::Operator::greater_or_equal;
}
bool is_comparison(const Expr& expr);
/// The operator that gives the same result with its operands swapped.
xpath::Operator mirrored(xpath::Operator op);

/// A comparison of a node-set with something that is the same for all the nodes of a document. It
/// can be tested on each node of the set alone.
struct OneSided {
  const Expr* nodes = nullptr;
  xpath::Operator op = xpath::Operator::equal;  // with `nodes` on its left
  const Expr* other = nullptr;
};
std::optional<OneSided> one_sided(const Expr& expr);

/// The operands of a run of `and`, in order.
std::vector<const Expr*> conjuncts(const Expr& expr);

}  // namespace coppice::plan
