#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.hpp"
#include "base/format.hpp"
#include "worker/xquery/engine/engine.hpp"
#include "xpath/number.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::xquery {
namespace {

/// The builtins that the engine evaluates itself, since they need only a part of a sequence.
enum class Selection : std::uint8_t {
  none,
  exists,
  empty,
  head,
  tail,
  item_at,
  subsequence,
  negation,
  truth
};

Selection selection_of(BuiltinId id) {
  static const std::vector<Selection> kSelections = [] {
    const std::map<std::string_view, Selection> by_name = {
        {"fn:exists", Selection::exists},   {"fn:empty", Selection::empty},
        {"fn:head", Selection::head},       {"fn:tail", Selection::tail},
        {"op:item-at", Selection::item_at}, {"fn:subsequence", Selection::subsequence},
        {"fn:not", Selection::negation},    {"fn:boolean", Selection::truth}};
    std::vector<Selection> all(builtins().size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto found = by_name.find(builtin_name(static_cast<BuiltinId>(i)));
      if (found != by_name.end()) all[i] = found->second;
    }
    return all;
  }();
  return kSelections[number_of(id)];
}

/// The positions from `first` up to `end`, which count from 1.
struct Positions {
  double first = 1;
  double end = HUGE_VAL;
};

Positions positions_of(Selection selection, std::span<const Column> bounds, std::size_t row) {
  if (selection == Selection::tail) return {2};
  if (bounds.empty()) return {1, 2};
  if (bounds[0][row].empty()) return {1, 1};
  const double first = double_of(bounds[0][row][0]);
  if (selection == Selection::item_at)
    return {first, first == std::floor(first) ? first + 1 : first};
  const double rounded = xpath::round_half_up(first);
  if (bounds.size() == 1) return {rounded};
  return {rounded, rounded + xpath::round_half_up(double_of(bounds[1][row][0]))};
}

/// The items at some positions, or the first failure up to there.
Run run_at(const Column& items, std::size_t row, Positions wanted) {
  if (!(wanted.first < wanted.end)) return {};
  const Run all = items.run(row);
  const auto place = [&](double position) {
    return all.begin + static_cast<std::uint32_t>(std::clamp<double>(position - 1, 0, all.size()));
  };
  if (const Item* failure = items.failure(row)) {
    const auto at = all.begin + static_cast<std::uint32_t>(failure - items[row].data());
    if (at < place(wanted.end)) return {at, at + 1};
  }
  return {place(wanted.first), place(wanted.end)};
}

void look_up(const Item& container, Sequence argument, Items& out) {
  const bool is_map = container.is(Type::map);
  const SequenceType type{SequenceType::Kind::atomic, false, false,
                          is_map ? Type::any_atomic : Type::integer};
  Items atomized;
  for (const Item& item : argument) atomize(item, atomized);
  Items key;
  convert(atomized, type, key);
  if (!is_instance(key, type))
    fail_type(key, type, "XPTY0004", is_map ? "the key of a map" : "the position in an array");
  const Sequence found = is_map ? container.object<Map>().find(key[0]).value_or(Sequence())
                                : container.object<Array>().at(key[0]);
  out.insert(out.end(), found.begin(), found.end());
}

/// The rows of a dynamic call that call the same function of the module.
struct CallGroup {
  Rows rows;
  std::vector<ColumnBuilder> arguments;  // only if they are spread from an array
  std::vector<ColumnBuilder> captured;
};

/// Sorts the rows of a dynamic call by what they call. Maps and arrays are looked up at once.
class CallSorter {
 public:
  CallSorter(const Expr& call, std::span<const Column> inputs)
      : spreads_(call.as<core::CallItem>().spreads), inputs_(inputs) {}

  void add(std::uint32_t row) {
    const Sequence callee = inputs_[0][row];
    if (callee.size() != 1 || !is_callable(callee[0].type())) {
      fail_type(callee, {SequenceType::Kind::function, false, false}, "XPTY0004",
                "the target of a call");
    }
    const Array* spread = spreads_ ? &inputs_[1][row][0].object<Array>() : nullptr;
    const std::size_t given = spread != nullptr ? spread->size() : inputs_.size() - 1;
    const Closure* closure = callee[0].is(Type::function) ? &callee[0].object<Closure>() : nullptr;
    const std::size_t arity = closure != nullptr ? closure->signature->parameters.size() : 1;
    if (given != arity) {
      fail(spreads_ ? "FOAP0001" : "XPTY0004",
           formatted("a function of {} arguments is called with {}", arity, given));
    }
    if (closure == nullptr) {
      look_up(callee[0], spread != nullptr ? spread->member(0) : inputs_[1][row], answered.items());
      answered.end_row();
      answered_rows.push_back(row);
      return;
    }
    CallGroup& group = groups[closure->function];
    group.rows.push_back(row);
    group.captured.resize(closure->captured.size());
    for (std::size_t i = 0; i < group.captured.size(); ++i) {
      if (!inputs_[0].is_constant() || group.rows.size() == 1)
        group.captured[i].add_row(closure->captured[i]);
    }
    if (spread == nullptr) return;
    group.arguments.resize(given);
    for (std::size_t i = 0; i < given; ++i) group.arguments[i].add_row(spread->member(i));
  }

  /// The failure that keeps a row from being called. A closure's arguments may hold one unused.
  const Item* failure(std::size_t row) const {
    const Sequence callee = inputs_[0][row];
    const bool is_closure = !spreads_ && callee.size() == 1 && callee[0].is(Type::function);
    for (const Column& input : inputs_.first(is_closure ? 1 : inputs_.size())) {
      if (const Item* found = input.failure(row)) return found;
    }
    return nullptr;
  }

  std::map<FunctionId, CallGroup> groups;
  ColumnBuilder answered;
  Rows answered_rows;

 private:
  bool spreads_;
  std::span<const Column> inputs_;
};

}  // namespace

Column Engine::call_builtin(const Expr& expr, const Loop& loop) {
  if (std::optional<Column> selected = select_items(expr, loop)) return std::move(*selected);
  const Builtin& function = builtin(expr.as<core::CallBuiltin>().builtin);
  std::vector<Column> inputs = operands_of(expr, loop);
  std::vector<Sequence> arguments(inputs.size());
  // A column that is not constant keeps each row's nodes apart.
  if (function.constructs_nodes) inputs.push_back(Column().view(std::vector<Run>(loop.size())));
  auto& memo = state_of<std::shared_ptr<void>>(expr);
  return map_rows(expr, loop.size(), inputs, [&](std::size_t row, Items& out) {
    for (std::size_t i = 0; i < arguments.size(); ++i) arguments[i] = inputs[i][row];
    Call call{arguments, out, settings(), memo};
    function.run(call);
  });
}

std::optional<Column> Engine::select_items(const Expr& expr, const Loop& loop) {
  const Selection selection = selection_of(expr.as<core::CallBuiltin>().builtin);
  if (selection == Selection::none) return std::nullopt;
  const Expr& source = expr.operands[0];
  if (selection == Selection::truth) return test(source, loop);
  if (selection == Selection::negation) {
    const Column truths = test(source, loop);
    return map_rows(expr, loop.size(), {&truths, 1}, [&](std::size_t row, Items& out) {
      out.push_back(Item::of_boolean(!truths[row][0].boolean()));
    });
  }
  std::vector<Column> bounds;
  for (const Expr& operand : std::span(expr.operands).subspan(1))
    bounds.push_back(evaluate(operand, loop));
  const bool is_fixed = std::ranges::all_of(bounds, &Column::is_constant);
  const bool may_fail = std::ranges::any_of(bounds, &Column::may_fail);
  const double end = is_fixed && !may_fail ? positions_of(selection, bounds, 0).end : HUGE_VAL;
  const Column items = evaluate_first(
      source, loop,
      end < UINT32_MAX ? static_cast<std::uint64_t>(std::max(end, 2.0)) - 1 : kAllItems);
  if (may_fail) {
    bounds.push_back(items.is_constant() ? Column() : Column().view(std::vector<Run>(loop.size())));
    return map_rows(expr, loop.size(), bounds, [&](std::size_t row, Items& out) {
      const Run run = run_at(
          items, row, positions_of(selection, std::span(bounds).first(bounds.size() - 1), row));
      for (std::uint32_t at = run.begin; at < run.end; ++at) out.push_back(items.item(at));
    });
  }
  std::vector<Run> runs(is_fixed && items.is_constant() ? 1 : loop.size());
  for (std::size_t row = 0; row < runs.size(); ++row)
    runs[row] = run_at(items, row, positions_of(selection, bounds, row));
  Column selected = items.view(std::move(runs));
  if (selection > Selection::empty) return selected;
  return map_rows(expr, loop.size(), {&selected, 1}, [&](std::size_t row, Items& out) {
    out.push_back(Item::of_boolean(selected[row].empty() == (selection == Selection::empty)));
  });
}

/// All the rows that reach a call make it together, so a recursion runs a level at a time.
Column Engine::call_function(FunctionId id, std::span<const Column> arguments,
                             std::span<const Column> captured, std::size_t rows) {
  const Function& function = module_->functions[id];
  if (call_depth_ == kDeepestCalls) {
    const std::optional<QName>& name = function.signature.name;
    throw Error(
        ErrorCode::limit,
        formatted("XPDY0130: calls of {} nest more than {} deep",
                  name ? name->view().written() : "a function", kDeepestCalls),
        "Check that the recursion ends. A long sequence is better taken by `for` or fold-left.");
  }
  Loop inner(rows);
  for (std::size_t i = 0; i < arguments.size(); ++i)
    inner.bind(function.parameters[i], arguments[i]);
  for (std::size_t i = 0; i < captured.size(); ++i) inner.bind(function.captures[i], captured[i]);
  ++call_depth_;
  Column values = evaluate(function.body, inner);
  --call_depth_;
  return values;
}

Column Engine::make_closures(const Expr& expr, const Loop& loop) {
  const FunctionId id = expr.as<core::MakeClosure>().function;
  const std::vector<Column> captured = operands_of(expr, loop);
  const std::size_t rows = std::ranges::all_of(captured, &Column::is_constant) ? 1 : loop.size();
  ColumnBuilder closures(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    const Ref<Closure> closure = make_ref<Closure>();
    closure->function = id;
    closure->signature = &module_->functions[id].signature;
    for (const Column& values : captured)
      closure->captured.emplace_back(values[row].begin(), values[row].end());
    closures.items().push_back(Item::of_object(Type::function, closure));
    closures.end_row();
  }
  return closures.finish();
}

Column Engine::call_items(const Expr& expr, const Loop& loop) {
  const std::vector<Column> inputs = operands_of(expr, loop);
  CallSorter sorter(expr, inputs);
  for (std::uint32_t row = 0; row < loop.size(); ++row) {
    try {
      const Item* failure = sorter.failure(row);
      if (failure == nullptr) {
        sorter.add(row);
        continue;
      }
      sorter.answered.add_row({failure, 1});
    } catch (const DynamicError& error) {
      sorter.answered.fail_row(error, expr.offset);
    }
    sorter.answered_rows.push_back(row);
  }
  std::vector<Branch> branches;
  branches.push_back({std::move(sorter.answered_rows), sorter.answered.finish()});
  for (auto& [id, group] : sorter.groups) {
    std::vector<Column> arguments = finish_all(group.arguments);
    for (std::size_t i = 1; i < inputs.size() && !expr.as<core::CallItem>().spreads; ++i) {
      arguments.push_back(inputs[i].gather(group.rows));
    }
    Column values = call_function(id, arguments, finish_all(group.captured), group.rows.size());
    branches.push_back({std::move(group.rows), std::move(values)});
  }
  return interleave(loop.size(), std::move(branches));
}

}  // namespace coppice::xquery
