#include <algorithm>
#include <numeric>

#include "worker/xquery/engine/engine.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// The rows of a condition, by its outcome.
struct Outcomes {
  Outcomes(const Column& truths, std::size_t rows) {
    for (std::uint32_t row = 0; row < rows; ++row) {
      const Item& truth = truths[row][0];
      (truth.is(Type::failure) ? failed : (truth.boolean() ? passed : refused)).push_back(row);
    }
  }
  Rows passed;
  Rows refused;
  Rows failed;
};

/// What a handler sees of an error.
Item caught_error(const Failure& failure, std::string_view text) {
  const std::string_view before = text.substr(0, failure.offset);
  const auto column = static_cast<std::int64_t>(before.size() - before.rfind('\n'));
  return Array::of({{qname_item(failure.code.view())},
                    {Item::of_text(failure.description)},
                    failure.value,
                    {Item::of_integer(std::ranges::count(before, '\n') + 1)},
                    {Item::of_integer(column)}});
}

}  // namespace

Branch Engine::evaluate_on(const Expr& expr, const Loop& loop, Rows rows) {
  if (rows.empty()) return {};
  Column values =
      rows.size() == loop.size() ? evaluate(expr, loop) : evaluate(expr, Loop(&loop, rows));
  return {std::move(rows), std::move(values)};
}

Column Engine::evaluate_if(const Expr& expr, const Loop& loop) {
  Column truths = test(expr.operands[0], loop);
  if (truths.is_constant() || loop.size() == 1) {
    if (truths.failure(0) != nullptr) return truths;
    return evaluate(expr.operands[truths[0][0].boolean() ? 1 : 2], loop);
  }
  Outcomes outcomes(truths, loop.size());
  std::vector<Branch> branches;
  branches.push_back(evaluate_on(expr.operands[1], loop, std::move(outcomes.passed)));
  branches.push_back(evaluate_on(expr.operands[2], loop, std::move(outcomes.refused)));
  branches.push_back({outcomes.failed, truths.gather(outcomes.failed)});
  return interleave(loop.size(), std::move(branches));
}

/// Each operand is evaluated only for the rows that those before it have left open.
Column Engine::evaluate_connective(const Expr& expr, const Loop& loop) {
  const bool leaves_open = expr.is<core::And>();
  Items truths(loop.size(), Item::of_boolean(leaves_open));
  Rows open(loop.size());
  std::iota(open.begin(), open.end(), 0);
  for (const Expr& operand : expr.operands) {
    const Column own =
        open.size() == loop.size() ? test(operand, loop) : test(operand, Loop(&loop, open));
    std::size_t kept = 0;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const Item& truth = own[i][0];
      if (truth.is(Type::failure) || truth.boolean() != leaves_open) {
        truths[open[i]] = truth;
      } else {
        open[kept++] = open[i];
      }
    }
    open.resize(kept);
    if (open.empty()) break;
  }
  return Column::dense(std::move(truths));
}

Column Engine::evaluate_try(const Expr& expr, const Loop& loop) {
  const auto& attempt = expr.as<core::Try>();
  Column values = evaluate(expr.operands[0], loop);
  if (!values.may_fail()) return values;
  // There is a branch for each handler, and a last one for the rows that none takes.
  std::vector<Branch> branches(attempt.catches.size() + 1);
  std::vector<Items> errors(attempt.catches.size());
  for (std::uint32_t row = 0; row < loop.size(); ++row) {
    const Item* failure = values.failure(row);
    const auto catches = [&](const NodeTest& test) {
      return failure != nullptr && passes(failure_of(*failure).code.view(), test.name);
    };
    std::size_t handler = 0;
    while (handler < errors.size() && std::ranges::none_of(attempt.catches[handler], catches))
      ++handler;
    branches[handler].rows.push_back(row);
    if (failure != nullptr && handler < errors.size()) {
      errors[handler].push_back(caught_error(failure_of(*failure), text_));
    }
  }
  for (std::size_t handler = 0; handler < errors.size(); ++handler) {
    Loop inner(&loop, branches[handler].rows);
    inner.bind(attempt.caught, Column::dense(std::move(errors[handler])));
    branches[handler].values = evaluate(expr.operands[handler + 1], inner);
  }
  branches.back().values = values.gather(branches.back().rows);
  return interleave(loop.size(), std::move(branches));
}

/// All the rows take their first item together, then their second, and so on.
Column Engine::evaluate_fold(const Expr& expr, const Loop& loop) {
  const auto& fold = expr.as<core::Fold>();
  const Column items = evaluate(expr.operands[0], loop);
  Branch open{Rows(loop.size()), evaluate(expr.operands[1], loop)};
  std::iota(open.rows.begin(), open.rows.end(), 0);
  std::vector<Branch> done;
  for (std::uint32_t index = 0; !open.rows.empty(); ++index) {
    Rows ending;
    Rows going_on;
    Branch ended;
    Branch failed;
    Rows rows;
    std::vector<Run> runs;
    for (std::uint32_t i = 0; i < open.rows.size(); ++i) {
      const std::uint32_t row = open.rows[i];
      const Run all = items.run(row);
      if (index == 0 && items.failure(row) != nullptr) {
        failed.rows.push_back(row);
      } else if (index == all.size()) {
        ending.push_back(i);
        ended.rows.push_back(row);
      } else {
        going_on.push_back(i);
        rows.push_back(row);
        runs.push_back({all.begin + index, all.begin + index + 1});
      }
    }
    if (!failed.rows.empty()) done.push_back({failed.rows, items.gather(failed.rows)});
    if (!ending.empty()) done.push_back({std::move(ended.rows), open.values.gather(ending)});
    Loop inner(&loop, rows);
    inner.bind(fold.total, open.values.gather(going_on));
    inner.bind(fold.item, items.view(std::move(runs)));
    open = {std::move(rows), evaluate(expr.operands[2], inner)};
  }
  return interleave(loop.size(), std::move(done));
}

}  // namespace coppice::xquery
