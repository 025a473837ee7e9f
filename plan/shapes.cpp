#include "plan/shapes.hpp"

#include <algorithm>
#include <cmath>

namespace coppice::plan {
namespace {

using Kind = Expr::Kind;
using xpath::Function;
using xpath::Operator;
using xpath::Type;

/// Beyond any count of nodes, and still exact as a double.
constexpr double kLargestRank = 1e15;

bool calls(const Expr& expr, Function function) {
  return expr.kind == Kind::call && expr.function == function;
}

/// Whether `holds` for `expr` or for any part that is evaluated in the same context, which
/// predicates are not.
template <typename Test>
bool any_part(const Expr& expr, Test holds) {
  if (holds(expr)) return true;
  if (expr.kind == Kind::filter) return any_part(expr.operands[0], holds);
  return std::ranges::any_of(expr.operands,
                             [&](const Expr& operand) { return any_part(operand, holds); });
}

bool is_bare(const PathStep& path_step, Axis axis) {
  return path_step.step.axis == axis && path_step.step.test.kind == xpath::NodeTest::Kind::node &&
         path_step.predicates.empty();
}

PathStep leg_of(const xpath::Step& step) {
  PathStep path_step{{step.axis, storage::NodeKind::element, step.test}, step.predicates};
  if (step.axis == Axis::attribute || step.axis == Axis::namespace_) {
    path_step.step.axis = Axis::child;
    path_step.step.principal =
        step.axis == Axis::attribute ? storage::NodeKind::attribute : storage::NodeKind::namespace_;
  }
  path_step.by_parent = path_step.step.axis == Axis::child;
  for (std::size_t i = 0; i < step.predicates.size(); ++i) {
    if (is_positional(step.predicates[i])) path_step.positional = i + 1;
  }
  return path_step;
}

std::optional<std::uint64_t> whole_number(const Expr& expr) {
  if (expr.kind != Kind::number || expr.number != std::floor(expr.number) || expr.number < 0 ||
      expr.number > kLargestRank) {
    return std::nullopt;
  }
  return static_cast<std::uint64_t>(expr.number);
}

/// The position that `N`, `last()` or `last() - N` names. Any other expression gives nothing.
std::optional<Ranks> single_rank(const Expr& expr) {
  if (calls(expr, Function::last)) return Ranks{1, 1, true};
  if (const auto rank = whole_number(expr); rank > 0) return Ranks{*rank, *rank, false};
  if (expr.kind == Kind::binary && expr.op == Operator::subtract &&
      calls(expr.operands[0], Function::last)) {
    if (const auto back = whole_number(expr.operands[1])) return Ranks{*back + 1, *back + 1, true};
  }
  return std::nullopt;
}

}  // namespace

std::vector<PathStep> path_steps_of(const Expr& path) {
  std::vector<PathStep> path_steps;
  for (const xpath::Step& step : path.steps) {
    PathStep path_step = leg_of(step);
    if (is_bare(path_step, Axis::self)) continue;
    if (!path_steps.empty() && is_bare(path_steps.back(), Axis::descendant_or_self) &&
        (path_step.by_parent || (goes_down(path_step.step.axis) && path_step.positional == 0))) {
      if (path_step.by_parent) path_step.step.axis = Axis::descendant;
      path_steps.pop_back();
    }
    path_steps.push_back(std::move(path_step));
  }
  return path_steps;
}

bool uses_node(const Expr& expr) {
  return any_part(expr, [](const Expr& part) {
    return part.kind == Kind::context || calls(part, Function::lang);
  });
}

bool uses_position(const Expr& expr) {
  return any_part(expr, [](const Expr& part) {
    return calls(part, Function::position) || calls(part, Function::last);
  });
}

bool uses_data(const Expr& expr) {
  return any_part(expr, [](const Expr& part) {
    return part.type == Type::node_set || calls(part, Function::lang);
  });
}

bool is_positional(const Expr& predicate) {
  return predicate.type == Type::number || uses_position(predicate);
}

std::optional<Ranks> ranks_of(const Expr& predicate) {
  if (!is_comparison(predicate)) return single_rank(predicate);
  const bool on_left = calls(predicate.operands[0], Function::position);
  if (!on_left && !calls(predicate.operands[1], Function::position)) return std::nullopt;
  const std::optional<Ranks> bound = single_rank(predicate.operands[on_left ? 1 : 0]);
  if (!bound) return std::nullopt;
  // With the comparison turned round for ranks from the end, it is always `rank OP bound`.
  const Operator op = on_left != bound->from_end ? predicate.op : mirrored(predicate.op);
  if (op == Operator::equal) return bound;
  if (op == Operator::less_or_equal) return Ranks{1, bound->last, bound->from_end};
  if (op == Operator::less && bound->last > 1) return Ranks{1, bound->last - 1, bound->from_end};
  return std::nullopt;
}

bool is_comparison(const Expr& expr) { return expr.kind == Kind::binary && is_comparison(expr.op); }

Operator mirrored(Operator op) {
  switch (op) {
    case Operator::less: return Operator::greater;
    case Operator::less_or_equal: return Operator::greater_or_equal;
    case Operator::greater: return Operator::less;
    case Operator::greater_or_equal: return Operator::less_or_equal;
    default: return op;
  }
}

std::optional<OneSided> one_sided(const Expr& expr) {
  if (!is_comparison(expr) || uses_position(expr)) return std::nullopt;
  const auto fits = [](const Expr& nodes, const Expr& other) {
    return nodes.type == Type::node_set && other.type != Type::boolean && !uses_node(other) &&
           (uses_node(nodes) || !uses_data(other));
  };
  const Expr& left = expr.operands[0];
  const Expr& right = expr.operands[1];
  if (fits(left, right)) return OneSided{&left, expr.op, &right};
  if (fits(right, left)) return OneSided{&right, mirrored(expr.op), &left};
  return std::nullopt;
}

std::vector<const Expr*> conjuncts(const Expr& expr) {
  if (expr.kind != Kind::binary || expr.op != Operator::and_) return {&expr};
  std::vector<const Expr*> all = conjuncts(expr.operands[0]);
  for (const Expr* conjunct : conjuncts(expr.operands[1])) all.push_back(conjunct);
  return all;
}

}  // namespace coppice::plan
