// Which variables an expression binds and uses. Each binding has an id of its own, so a variable is
// free wherever it is used and not bound, and no substitution can capture one.
#pragma once

#include <set>
#include <span>
#include <vector>

#include "xpath/xquery/core/expr.hpp"

namespace coppice::xquery {

using Variables = std::set<VariableId>;

/// Those that this very expression or clause binds, without its operands'.
std::vector<VariableId> bound_by(const Expr& expr);
Variables free_variables(std::span<const Expr> expressions);
inline Variables free_variables(const Expr& expr) { return free_variables(std::span(&expr, 1)); }
bool uses(const Expr& expr, VariableId variable);
bool uses_any(const Expr& expr, const Variables& variables);
/// The variables that the clauses before `clause` bind, and that it or later operands use.
std::vector<VariableId> live_at(const Expr& flwor, std::size_t clause);

/// Gives every variable that is bound inside `expr` a new id, as a copy needs.
void rename_variables(Expr& expr, Module& module);
/// Replaces each use of `variable` by a copy of `value`.
void substitute(Expr& expr, VariableId variable, const Expr& value, Module& module);

}  // namespace coppice::xquery
