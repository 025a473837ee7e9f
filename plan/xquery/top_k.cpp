#include "plan/xquery/top_k.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/traits.hpp"

namespace coppice::xquery {
namespace {

/// A larger bound would save nothing.
constexpr double kLargestBound = 1e6;

std::uint64_t small_number(const Expr& expr) {
  const auto* literal = unconverted(expr).get_if<core::Literal>();
  if (literal == nullptr) return 0;
  const double number = literal->value.is(Type::double_)
                            ? literal->value.floating()
                            : static_cast<double>(literal_integer(expr).value_or(0));
  return number >= 1 && number <= kLargestBound ? static_cast<std::uint64_t>(number) + 1 : 0;
}

/// At least as many items as a call uses of its first argument, or 0 if that is not known.
std::uint64_t items_used_by(const Expr& call) {
  if (is_call(call, "fn:head", 1)) return 1;
  if (is_call(call, "op:item-at", 2)) return small_number(call.operands[1]);
  if (!is_call(call, "fn:subsequence", 3)) return 0;
  const std::uint64_t first = small_number(call.operands[1]);
  const std::uint64_t length = small_number(call.operands[2]);
  return first == 0 || length == 0 ? 0 : first + length;
}

void limit_items(Expr& flwor, std::uint64_t most, Program& program) {
  if (most == 0 || !flwor.is<core::Flwor>()) return;
  std::vector<Expr>& operands = flwor.operands;
  const auto sort = std::find_if(operands.rbegin() + 1, operands.rend(),
                                 [](const Expr& clause) { return !clause.is<core::Let>(); });
  if (sort == operands.rend() || !sort->is<core::OrderBy>()) return;
  sort->as<core::OrderBy>().most = most;
  TraitFinder traits(program);
  for (const Expr& clause : clauses_of(flwor)) traits.bind(clause);
  if (traits.of(operands.back()).some) return;

  // A tuple that gives no item must not take one of the places, so the result is evaluated first.
  const VariableId result = program.module.add_variable();
  const Expr use = make_variable(result, flwor.offset);
  Expr last = std::move(*sort);
  operands.erase(std::next(sort).base());
  wrap(operands.back(), core::Let{result});
  operands.push_back(
      make_expr(flwor.offset, core::Where{}, make_expr(flwor.offset, core::HasItems{}, use)));
  operands.push_back(std::move(last));
  operands.push_back(use);
}

/// Limits a sort that is followed by `count $n where $n <= 10`.
void limit_counted(Expr& flwor) {
  std::vector<Expr>& clauses = flwor.operands;
  for (std::size_t at = 0; at + 3 < clauses.size(); ++at) {
    auto* sort = clauses[at].get_if<core::OrderBy>();
    const auto* count = clauses[at + 1].get_if<core::Count>();
    if (sort == nullptr || count == nullptr || !clauses[at + 2].is<core::Where>()) continue;
    const Expr& condition = clauses[at + 2].operands[0];
    const auto* compare = condition.get_if<core::Compare>();
    if (compare == nullptr || !is_variable(condition.operands[0], count->variable)) continue;
    if (compare->comparison == Comparison::less || compare->comparison == Comparison::equal ||
        compare->comparison == Comparison::less_or_equal) {
      sort->most = small_number(condition.operands[1]);
    }
  }
}

}  // namespace

void limit_sorts(Program& program, std::uint64_t limit) {
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) {
    rewrite_upward(body, [&](Expr& expr) {
      if (expr.is<core::Flwor>()) limit_counted(expr);
      if (const std::uint64_t most = items_used_by(expr))
        limit_items(expr.operands[0], most, program);
    });
  });
  limit_items(program.module.body, limit, program);
}

}  // namespace coppice::xquery
