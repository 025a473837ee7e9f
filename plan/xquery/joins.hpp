// Turns a loop and a comparison with what lies outside it into a join. The loop's side becomes a
// table that is built once and indexed, so the cost is no longer the product of the two sides.
#pragma once

#include <functional>

#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {

/// Whether an expression keeps its value for many tuples of the loop in hand, if the variables of
/// `own` are left aside.
using IsStable = std::function<bool(const Expr& expr, const Variables& own)>;

/// Replaces the `for` at `at`, with the clauses that belong to it, by a `Join` if a later `where`
/// allows. Clauses that depend on the outside alone may come to stand before it.
bool make_join(Expr& flwor, std::size_t at, TraitFinder& traits, const IsStable& is_stable);

}  // namespace coppice::xquery
