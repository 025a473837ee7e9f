// Small tests and constructors on core expressions. Every pass of the XQuery planner is written
// with these.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "xpath/xquery/core/expr.hpp"

namespace coppice::xquery {

bool is_call(const Expr& expr, std::string_view name, std::size_t arity);
Expr make_call(std::string_view name, std::vector<Expr> arguments, std::uint32_t offset);
Expr make_call(std::string_view name, Expr argument);
Expr make_variable(VariableId id, std::uint32_t offset);
Expr make_literal(Item value, std::uint32_t offset);
Expr make_let(VariableId id, Expr value);
Expr make_for(VariableId id, Expr items);
Expr make_flwor(std::vector<Expr> clauses, Expr result);
/// Wraps `expr` in one of `kind`.
void wrap(Expr& expr, Expr::Kind kind);

bool is_variable(const Expr& expr, VariableId id);
/// Looks through `Atomize` and `Require`.
const Expr& unconverted(const Expr& expr);
Expr& unconverted(Expr& expr);
/// The value of a literal integer, however it is converted.
std::optional<std::int64_t> literal_integer(const Expr& expr);
/// Likewise, of a literal string or untyped value.
std::optional<std::string_view> literal_text(const Expr& expr);

/// Whether its operands are clauses, and then one expression.
inline bool has_clauses(const Expr& expr) {
  return expr.is<core::Flwor>() || expr.is<core::Tabulate>();
}
inline std::span<const Expr> clauses_of(const Expr& flwor) {
  return std::span(flwor.operands).first(flwor.operands.size() - 1);
}
/// Whether a clause can give several tuples for one.
bool multiplies(const Expr& clause);
/// Whether a clause treats each tuple by itself, as `count`, `order by` and `group by` do not.
bool is_streaming(const Expr& clause);
/// Whether it is a `for` with no position, size or `allowing empty`.
bool is_plain_for(const Expr& clause);
/// Whether the operand is evaluated more often than its parent is.
bool repeats_operand(const Expr& parent, std::size_t operand);

bool goes_down(Axis axis);
/// The comparison that holds when its operands are swapped.
Comparison mirrored(Comparison comparison);

/// Whether `test` holds for the expression or any inside it.
bool contains(const Expr& expr, const std::function<bool(const Expr&)>& test);
/// Visits the operands before their expression, which `visit` may replace.
void rewrite_upward(Expr& expr, const std::function<void(Expr&)>& visit);
std::size_t size_of(const Expr& expr);
std::size_t height_of(const Expr& expr);

/// Visits each of a module's outermost expressions, and says whether it may be evaluated more than
/// once. Globals that `visit` adds are not visited.
void for_each_body(Module& module, const std::function<void(Expr&, bool repeats)>& visit);
/// Moves an expression with no free variables to a new global, and refers to that.
void move_to_global(Expr& expr, Module& module);

}  // namespace coppice::xquery
