#include "worker/xquery/engine/engine.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/fresh_stack.hpp"
#include "plan/xquery/expressions.hpp"
#include "worker/xquery/engine/clause_run.hpp"
#include "worker/xquery/engine/construction.hpp"
#include "worker/xquery/engine/ranges.hpp"
#include "worker/xquery/engine/steps.hpp"

namespace coppice::xquery {
namespace {

Error no_scans() { return {ErrorCode::internal, "a scan was evaluated where there is no cluster"}; }

}  // namespace

std::uint64_t Environment::count(ScanId /*scan*/) { throw no_scans(); }

void Environment::receive(StageId /*stage*/, const TakeTuples& /*take*/) { throw no_scans(); }

Engine::Engine(const Module& module, std::string_view text, Environment& environment)
    : module_(&module),
      settings_(&module.settings),
      text_(text),
      environment_(&environment),
      collation_(find_collation("", module.settings)),
      rules_{collation_.get(), module.settings.zone_minutes, &module.settings.namespaces},
      globals_(module.globals.size()) {}

Column Engine::evaluate_first(const Expr& expr, const Loop& loop, std::uint64_t most) {
  if (loop.size() == 0) return {};
  if (const auto* variable = expr.get_if<core::Variable>()) return loop.find(variable->id);
  if (const auto* literal = expr.get_if<core::Literal>()) return Column::constant({literal->value});
  if (stack_is_low()) {
    Column values;
    on_fresh_stack([&] { values = evaluate_first(expr, loop, most); });
    return values;
  }
  checkpoint_after(loop.size() + 16);
  if (expr.is<core::CallBuiltin>()) return call_builtin(expr, loop);
  if (expr.is<core::Flwor>()) return evaluate_flwor(expr, loop, most, *this);
  if (expr.is<core::If>()) return evaluate_if(expr, loop);
  if (expr.is<core::And>() || expr.is<core::Or>()) return evaluate_connective(expr, loop);
  if (const auto* named = expr.get_if<core::Global>()) return global(named->id);
  if (expr.is<core::Memoize>()) return state_of<Memo>(expr).evaluate(expr, loop, *this);
  if (expr.is<core::Construct>()) return construct(expr, loop, *this);
  if (expr.is<core::Range>()) return Ranges(expr, loop, *this).items(loop.size(), most);
  if (expr.is<core::Tabulate>()) return tabulate(expr, loop, *this);
  if (expr.is<core::Try>()) return evaluate_try(expr, loop);
  if (expr.is<core::Fold>()) return evaluate_fold(expr, loop);
  if (expr.is<core::MakeClosure>()) return make_closures(expr, loop);
  if (expr.is<core::CallItem>()) return call_items(expr, loop);
  if (const auto* call = expr.get_if<core::CallFunction>()) {
    return call_function(call->function, operands_of(expr, loop), {}, loop.size());
  }
  return evaluate_strict(expr, loop);
}

/// The operators that need all their operands, for all the rows.
Column Engine::evaluate_strict(const Expr& expr, const Loop& loop) {
  const std::vector<Column> inputs = operands_of(expr, loop);
  const std::size_t rows = loop.size();
  if (expr.is<core::Descend>()) return evaluate_descend(expr, inputs[0], rows);
  if (expr.is<core::Atomize>()) return atomize_column(expr, inputs[0], rows);
  if (expr.is<core::Require>()) return require_type(expr, inputs[0], rows);
  if (expr.is<core::Compare>()) return state_of<Comparer>(expr).compare(expr, inputs, rows, rules_);
  if (expr.is<core::Calculate>()) return calculate_column(expr, inputs, rows, settings());
  if (expr.is<core::Concatenate>()) return concatenate(inputs, rows);
  if (expr.is<core::Step>()) return evaluate_step(expr, inputs[0], rows, state_of<Sideways>(expr));
  if (expr.is<core::Cast>()) return cast_column(expr, inputs[0], rows);
  if (expr.is<core::InstanceOf>()) return test_instances(expr, inputs[0], rows);
  if (expr.is<core::DocumentOrder>()) return put_in_document_order(expr, inputs[0], rows);
  if (expr.is<core::Documents>()) return find_documents(expr, inputs[0], rows);
  if (expr.is<core::Roots>()) return Column::constant(environment_->roots());
  if (expr.is<core::Scan>()) return Column::constant(std::exchange(scanned_, {}));
  if (const auto* counted = expr.get_if<core::CountScan>()) {
    try {
      return Column::constant(
          {Item::of_integer(static_cast<std::int64_t>(environment_->count(counted->scan)))});
    } catch (const DynamicError& error) {
      return Column::constant({failure_item(error, expr.offset)});
    }
  }
  if (!expr.is<core::HasItems>())
    throw Error(ErrorCode::internal, "an expression was left unplanned");
  Items truths(rows);
  for (std::size_t row = 0; row < rows; ++row)
    truths[row] = Item::of_boolean(!inputs[0][row].empty());
  return Column::dense(std::move(truths));
}

std::vector<Column> Engine::operands_of(const Expr& expr, const Loop& loop) {
  std::vector<Column> inputs;
  inputs.reserve(expr.operands.size());
  for (const Expr& operand : expr.operands) inputs.push_back(evaluate(operand, loop));
  return inputs;
}

Column Engine::test(const Expr& expr, const Loop& loop) {
  return effective_booleans(expr, evaluate_first(expr, loop, 2), loop.size());
}

bool Engine::stream(const Expr& expr, const TakeItems& take) {
  if (expr.is<core::Concatenate>()) {
    return std::ranges::all_of(expr.operands, [&](const Expr& part) { return stream(part, take); });
  }
  if (expr.is<core::Flwor>())
    return stream_flwor(clauses_of(expr), expr.operands.back(), *this, take);
  return take(evaluate(expr, Loop(1))[0]);
}

Column Engine::global(GlobalId id) {
  GlobalValue& own = globals_[id];
  if (own.is_known) return own.value;
  environment_->check_global(id);
  const Expr& value = module_->globals[id];
  if (std::exchange(own.is_begun, true)) {
    return Column::constant({failure_item({QName::of({kErrorNamespace, "err", "XQDY0054"}),
                                           "the value of a variable depends on itself",
                                           {},
                                           {},
                                           value.offset})});
  }
  const Column values = evaluate(value, Loop(1));
  rank_constructed_nodes(value, values, 1);
  own = {values.constant_view(values.run(0)), true};
  return own.value;
}

Column Engine::find_documents(const Expr& expr, const Column& names, std::size_t rows) {
  using By = core::Documents::By;
  const By by = expr.as<core::Documents>().by;
  return map_rows(expr, rows, {&names, 1}, [&](std::size_t row, Items& out) {
    if (names[row].empty() && by != By::collection) return;
    const std::string_view name = names[row].empty() ? "" : names[row][0].text();
    if (by == By::collection) {
      const std::optional<Items> roots =
          names[row].empty() ? environment_->roots() : environment_->collection(name);
      if (!roots) fail_to_find(false, name);
      out.insert(out.end(), roots->begin(), roots->end());
    } else if (const std::optional<Item> root = environment_->document(name)) {
      out.push_back(*root);
    } else if (by == By::name) {
      fail_to_find(true, name);
    }
  });
}

void fail_to_find(bool is_document, std::string_view name) {
  fail("FODC0002",
       formatted("there is no {} named '{}'", is_document ? "stored document" : "collection", name),
       is_document
           ? "`coppice list` shows their names. A query reads no file or URL, so load it first."
           : "`coppice status` shows their names.");
}

}  // namespace coppice::xquery
