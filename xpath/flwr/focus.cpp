#include "xpath/flwr/focus.hpp"

#include <algorithm>
#include <span>

#include "xpath/flwr/flwr.hpp"

namespace coppice::xpath {
namespace {

template <typename Change>
void outside_predicates(Expr& expr, Change change) {
  change(expr);
  std::span<Expr> operands = expr.operands;
  if (expr.kind == Expr::Kind::filter) operands = operands.first(1);
  for (Expr& operand : operands) outside_predicates(operand, change);
}

}  // namespace

void fix_at_root(Expr& expr) {
  outside_predicates(expr, [](Expr& part) {
    if (part.kind == Expr::Kind::context) part.kind = Expr::Kind::root;
    if (part.kind != Expr::Kind::call) return;
    if (part.function == Function::position || part.function == Function::last) {
      part = {.kind = Expr::Kind::number, .type = Type::number, .number = 1};
    } else if (part.function == Function::lang) {
      part = {.kind = Expr::Kind::call, .type = Type::boolean, .function = Function::false_};
    }
  });
}

void focus_on_binding(Expr& expr) {
  outside_predicates(expr, [](Expr& part) {
    if (part.kind == Expr::Kind::binding) part.kind = Expr::Kind::context;
  });
}

bool is_correlated(const Expr& expr) {
  return expr.kind == Expr::Kind::binding || std::ranges::any_of(expr.operands, is_correlated) ||
         std::ranges::any_of(expr.steps, [](const Step& step) {
           return std::ranges::any_of(step.predicates, is_correlated);
         });
}

}  // namespace coppice::xpath
