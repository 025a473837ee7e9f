// Reduces the expressions that choose one of their branches: `if`, `switch`, `typeswitch` and
// `try`.

#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// The variables that a handler sees. The first five are the members of `Try::caught`.
constexpr auto kErrorVariables = std::to_array<std::string_view>(
    {"code", "description", "value", "line-number", "column-number", "module", "additional"});
constexpr std::size_t kCaughtMembers = 5;

/// `parts` are conditions and results by turns, and then the result if no condition holds.
Expr first_that_holds(Exprs parts) {
  Expr result = std::move(parts.back());
  for (std::size_t at = parts.size() - 1; at > 0; at -= 2) {
    const std::uint32_t offset = parts[at - 2].offset;
    result = make_expr(offset, core::If{}, std::move(parts[at - 2]), std::move(parts[at - 1]),
                       std::move(result));
  }
  return result;
}

Expr any_holds(Exprs conditions, std::uint32_t offset) {
  if (conditions.size() == 1) return std::move(conditions[0]);
  return {core::Or{}, std::move(conditions), offset};
}

/// Notes the globals that `expr` uses, and its variables that are older than `first_own`.
void find_outer_uses(const Expr& expr, VariableId first_own, std::set<VariableId>& variables,
                     std::set<GlobalId>& globals) {
  if (const auto* global = expr.get_if<core::Global>()) globals.insert(global->id);
  const auto* variable = expr.get_if<core::Variable>();
  if (variable != nullptr && variable->id < first_own) variables.insert(variable->id);
  for (const Expr& operand : expr.operands) find_outer_uses(operand, first_own, variables, globals);
}

}  // namespace

Expr Reducer::conditional(const Tree& tree) { return first_that_holds(reduce_parts(tree)); }

Expr Reducer::switch_expression(const Tree& tree) {
  const VariableId id = module_.add_variable();
  Expr operand = let_clause(id, atomized(reduce(tree[0])));
  Exprs parts;
  for (const Tree& branch : std::span(tree.parts).subspan(1)) {
    Exprs tests = reduce_parts(branch, 1);
    for (Expr& test : tests) {
      const std::uint32_t offset = test.offset;
      test = call("op:same-case", exprs(use_of(id, tree[0].offset), std::move(test)), offset);
    }
    if (!tests.empty()) parts.push_back(any_holds(std::move(tests), branch.offset));
    parts.push_back(reduce(branch[0]));
  }
  return after_clauses(exprs(std::move(operand)), first_that_holds(std::move(parts)), tree.offset);
}

Expr Reducer::typeswitch(const Tree& tree) {
  const VariableId id = module_.add_variable();
  Expr operand = let_clause(id, reduce(tree[0]));
  Exprs parts;
  for (const Tree& branch : std::span(tree.parts).subspan(1)) {
    Exprs tests;
    for (const Tree& type : std::span(branch.parts).subspan(2)) {
      tests.push_back(make_expr(type.offset, core::InstanceOf{names_->sequence_type(type)},
                                use_of(id, type.offset)));
    }
    if (!tests.empty()) parts.push_back(any_holds(std::move(tests), branch.offset));
    const std::size_t mark = scope_.mark();
    if (branch[0].is_present()) scope_.bind(expanded(names_->resolve(branch[0])), id);
    parts.push_back(reduce(branch[1]));
    scope_.unbind_since(mark);
  }
  return after_clauses(exprs(std::move(operand)), first_that_holds(std::move(parts)), tree.offset);
}

Expr Reducer::try_catch(const Tree& tree) {
  const VariableId first_own = module_.variable_names.next_id();
  Exprs operands = exprs(reduce(tree[0]));
  // An error in a variable that is bound outside must not be caught, so it is raised beforehand.
  std::set<VariableId> variables;
  std::set<GlobalId> globals;
  find_outer_uses(operands[0], first_own, variables, globals);
  Exprs checks;
  const auto check = [&](Expr use) {
    charge(1, tree.offset);
    checks.push_back(make_expr(tree.offset, core::Where{}, evaluates(std::move(use))));
  };
  for (const VariableId id : variables) {
    if (may_fail_.contains(id)) check(use_of(id, tree.offset));
  }
  for (const GlobalId id : globals) {
    const bool is_context = focus_.kind == Focus::Kind::global && id == focus_.global;
    if (!is_context) check(make_expr(tree.offset, core::Global{id}));
  }
  core::Try attempt{.caught = module_.add_variable()};
  for (const Tree& branch : std::span(tree.parts).subspan(1)) {
    std::vector<NodeTest>& tests = attempt.catches.emplace_back();
    for (const Tree& test : std::span(branch.parts).subspan(1)) {
      tests.push_back(names_->error_test(test));
    }
    operands.push_back(handler(branch[0], attempt.caught));
  }
  return after_clauses(std::move(checks), {std::move(attempt), std::move(operands), tree.offset},
                       tree.offset);
}

Expr Reducer::handler(const Tree& body, VariableId caught) {
  const std::size_t mark = scope_.mark();
  std::array<VariableId, kErrorVariables.size()> ids{};
  for (std::size_t at = 0; at < ids.size(); ++at) {
    const QName name = QName::of({kErrorNamespace, "err", kErrorVariables[at]});
    ids[at] = module_.add_variable(name.view().written());
    scope_.bind(expanded(name), ids[at]);
  }
  Expr result = reduce(body);
  scope_.unbind_since(mark);
  Exprs lets;
  for (std::size_t at = 0; at < ids.size(); ++at) {
    if (!used_.contains(ids[at])) continue;
    Expr value;
    if (at < kCaughtMembers) {
      value = make_expr(body.offset, core::CallItem{}, use_of(caught, body.offset),
                        literal(Item::of_integer(static_cast<std::int64_t>(at) + 1), body.offset));
    }
    lets.push_back(let_clause(ids[at], std::move(value)));
  }
  return after_clauses(std::move(lets), std::move(result), body.offset);
}

}  // namespace coppice::xquery::syntax
