#include "plan/xquery/expressions.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/library/builtins.hpp"

namespace coppice::xquery {

bool is_call(const Expr& expr, std::string_view name, std::size_t arity) {
  const auto* call = expr.get_if<core::CallBuiltin>();
  return call != nullptr && expr.operands.size() == arity && builtin_name(call->builtin) == name;
}

Expr make_call(std::string_view name, std::vector<Expr> arguments, std::uint32_t offset) {
  const std::optional<BuiltinId> id = find_builtin(name, arguments.size());
  COPPICE_ASSERT(id.has_value());
  return {core::CallBuiltin{id.value_or(BuiltinId{})}, std::move(arguments), offset};
}

Expr make_call(std::string_view name, Expr argument) {
  const std::uint32_t offset = argument.offset;
  std::vector<Expr> arguments;
  arguments.push_back(std::move(argument));
  return make_call(name, std::move(arguments), offset);
}

Expr make_variable(VariableId id, std::uint32_t offset) { return {core::Variable{id}, {}, offset}; }

Expr make_literal(Item value, std::uint32_t offset) {
  return {core::Literal{std::move(value)}, {}, offset};
}

Expr make_let(VariableId id, Expr value) {
  wrap(value, core::Let{id});
  return value;
}

Expr make_for(VariableId id, Expr items) {
  wrap(items, core::For{id});
  return items;
}

Expr make_flwor(std::vector<Expr> clauses, Expr result) {
  const std::uint32_t offset = result.offset;
  clauses.push_back(std::move(result));
  return {core::Flwor{}, std::move(clauses), offset};
}

void wrap(Expr& expr, Expr::Kind kind) {
  const std::uint32_t offset = expr.offset;
  expr = make_expr(offset, std::move(kind), std::move(expr));
}

bool is_variable(const Expr& expr, VariableId id) {
  const auto* variable = expr.get_if<core::Variable>();
  return variable != nullptr && variable->id == id;
}

const Expr& unconverted(const Expr& expr) {
  return expr.is<core::Atomize>() || expr.is<core::Require>() ? unconverted(expr.operands[0])
                                                              : expr;
}

Expr& unconverted(Expr& expr) {
  return expr.is<core::Atomize>() || expr.is<core::Require>() ? unconverted(expr.operands[0])
                                                              : expr;
}

std::optional<std::int64_t> literal_integer(const Expr& expr) {
  const auto* literal = unconverted(expr).get_if<core::Literal>();
  if (literal == nullptr || !literal->value.is(Type::integer) || literal->value.has_bytes()) {
    return std::nullopt;
  }
  return literal->value.integer();
}

std::optional<std::string_view> literal_text(const Expr& expr) {
  const auto* required = expr.get_if<core::Require>();
  if (expr.is<core::Atomize>() ||
      (required != nullptr && required->converts && required->type.atomic == Type::string)) {
    return literal_text(expr.operands[0]);
  }
  const auto* literal = expr.get_if<core::Literal>();
  if (literal == nullptr || literal->value.type() > Type::string) return std::nullopt;
  return literal->value.text();
}

bool multiplies(const Expr& clause) {
  return clause.is<core::For>() || clause.is<core::Window>() || clause.is<core::Join>() ||
         clause.is<core::Receive>();
}

bool is_streaming(const Expr& clause) {
  return !clause.is<core::Count>() && !clause.is<core::OrderBy>() && !clause.is<core::GroupBy>();
}

bool is_plain_for(const Expr& clause) {
  const auto* loop = clause.get_if<core::For>();
  return loop != nullptr && loop->position == kNoVariable && loop->size == kNoVariable &&
         !loop->allows_empty;
}

bool repeats_operand(const Expr& parent, std::size_t operand) {
  if (parent.is<core::Fold>()) return operand == 2;
  if (has_clauses(parent)) {
    return std::ranges::any_of(std::span(parent.operands).first(operand), multiplies);
  }
  return operand > 0 &&
         (parent.is<core::Path>() || parent.is<core::Filter>() || parent.is<core::Window>());
}

bool goes_down(Axis axis) {
  return axis == Axis::child || axis == Axis::attribute || axis == Axis::descendant ||
         axis == Axis::descendant_or_self;
}

Comparison mirrored(Comparison comparison) {
  switch (comparison) {
    case Comparison::less: return Comparison::greater;
    case Comparison::less_or_equal: return Comparison::greater_or_equal;
    case Comparison::greater: return Comparison::less;
    case Comparison::greater_or_equal: return Comparison::less_or_equal;
    default: return comparison;
  }
}

bool contains(const Expr& expr, const std::function<bool(const Expr&)>& test) {
  checkpoint_after(1);
  return test(expr) || std::ranges::any_of(expr.operands, [&](const Expr& operand) {
           return contains(operand, test);
         });
}

void rewrite_upward(Expr& expr, const std::function<void(Expr&)>& visit) {
  checkpoint_after(1);
  for (Expr& operand : expr.operands) rewrite_upward(operand, visit);
  visit(expr);
}

std::size_t size_of(const Expr& expr) {
  std::size_t size = 1;
  for (const Expr& operand : expr.operands) size += size_of(operand);
  return size;
}

std::size_t height_of(const Expr& expr) {
  std::size_t height = 0;
  for (const Expr& operand : expr.operands) height = std::max(height, height_of(operand));
  return height + 1;
}

void for_each_body(Module& module, const std::function<void(Expr&, bool)>& visit) {
  for (const GlobalId id : module.globals.ids()) {
    // The list of globals may grow meanwhile, so the expression is visited outside it.
    Expr value = std::move(module.globals[id]);
    module.globals[id] = Expr(core::Global{id}, {}, value.offset);
    visit(value, false);
    module.globals[id] = std::move(value);
  }
  for (Function& function : module.functions) visit(function.body, true);
  visit(module.body, false);
}

void move_to_global(Expr& expr, Module& module) {
  Expr reference(core::Global{module.globals.next_id()}, {}, expr.offset);
  module.globals.push_back(std::move(expr));
  expr = std::move(reference);
}

}  // namespace coppice::xquery
