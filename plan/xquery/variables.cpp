#include "plan/xquery/variables.hpp"

#include <map>

#include "plan/xquery/expressions.hpp"

namespace coppice::xquery {
namespace {

/// Calls `visit` with a reference to each variable that `expr` binds.
template <typename AnyExpr, typename Visit>
void for_each_binding(AnyExpr& expr, Visit visit) {
  const auto each = [&](auto&... ids) { ((ids == kNoVariable ? void() : visit(ids)), ...); };
  const auto edge = [&](auto& of) { each(of.item, of.position, of.previous, of.next); };
  const auto focus = [&](auto& of) { each(of.item, of.position, of.size); };
  if (auto* loop = expr.template get_if<core::For>()) focus(*loop);
  if (auto* let = expr.template get_if<core::Let>()) each(let->variable);
  if (auto* count = expr.template get_if<core::Count>()) each(count->variable);
  if (auto* path = expr.template get_if<core::Path>()) focus(path->focus);
  if (auto* filter = expr.template get_if<core::Filter>()) focus(filter->focus);
  if (auto* fold = expr.template get_if<core::Fold>()) each(fold->total, fold->item);
  if (auto* attempt = expr.template get_if<core::Try>()) each(attempt->caught);
  if (auto* group = expr.template get_if<core::GroupBy>()) {
    for (auto& key : group->keys) each(key.variable);
    for (auto& value : group->values) each(value.variable);
  }
  if (auto* window = expr.template get_if<core::Window>()) {
    each(window->window);
    edge(window->start);
    edge(window->end);
  }
  if (auto* join = expr.template get_if<core::Join>()) {
    for (auto& variable : join->variables) each(variable);
  }
  if (auto* receive = expr.template get_if<core::Receive>()) {
    for (auto& variable : receive->variables) each(variable);
  }
}

}  // namespace

std::vector<VariableId> bound_by(const Expr& expr) {
  std::vector<VariableId> bound;
  for_each_binding(expr, [&](VariableId id) { bound.push_back(id); });
  return bound;
}

Variables free_variables(std::span<const Expr> expressions) {
  Variables used;
  std::vector<VariableId> bound;
  for (const Expr& expr : expressions) {
    contains(expr, [&](const Expr& inner) {
      if (const auto* variable = inner.get_if<core::Variable>()) used.insert(variable->id);
      for_each_binding(inner, [&](VariableId id) { bound.push_back(id); });
      return false;
    });
  }
  for (const VariableId id : bound) used.erase(id);
  return used;
}

bool uses(const Expr& expr, VariableId variable) {
  return contains(expr, [&](const Expr& inner) { return is_variable(inner, variable); });
}

bool uses_any(const Expr& expr, const Variables& variables) {
  return contains(expr, [&](const Expr& inner) {
    const auto* variable = inner.get_if<core::Variable>();
    return variable != nullptr && variables.contains(variable->id);
  });
}

std::vector<VariableId> live_at(const Expr& flwor, std::size_t clause) {
  Variables used = free_variables(std::span(flwor.operands).subspan(clause));
  if (const auto* table = flwor.get_if<core::Tabulate>()) {
    used.insert(table->variables.begin(), table->variables.end());
  }
  std::vector<VariableId> live;
  for (const Expr& earlier : std::span(flwor.operands).first(clause)) {
    for_each_binding(earlier, [&](VariableId id) {
      if (used.contains(id)) live.push_back(id);
    });
  }
  return live;
}

void rename_variables(Expr& expr, Module& module) {
  std::map<VariableId, VariableId> renamed;
  rewrite_upward(expr, [&](Expr& inner) {
    for_each_binding(inner, [&](VariableId& id) {
      const VariableId fresh = module.add_variable(module.variable_names[id]);
      id = renamed.try_emplace(id, fresh).first->second;
    });
  });
  if (renamed.empty()) return;
  rewrite_upward(expr, [&](Expr& inner) {
    auto* variable = inner.get_if<core::Variable>();
    if (variable != nullptr && renamed.contains(variable->id)) variable->id = renamed[variable->id];
  });
}

void substitute(Expr& expr, VariableId variable, const Expr& value, Module& module) {
  rewrite_upward(expr, [&](Expr& inner) {
    if (!is_variable(inner, variable)) return;
    inner = value;
    rename_variables(inner, module);
  });
}

}  // namespace coppice::xquery
