#include "worker/xquery/engine/value_operators.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "plan/xquery/expressions.hpp"
#include "xpath/xquery/atomic/arithmetic.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::xquery {
namespace {

/// Whether `test` holds for each row. A run that the row before had is not tested again.
template <typename Test>
bool all_rows(const Column& input, std::size_t rows, Test test) {
  for (std::size_t row = 0; row < (input.is_constant() ? 1 : rows); ++row) {
    if ((row == 0 || input.run(row) != input.run(row - 1)) && !test(input[row])) return false;
  }
  return true;
}

}  // namespace

Column atomize_column(const Expr& expr, const Column& input, std::size_t rows) {
  const auto is_atomized = [](Sequence items) {
    return std::ranges::all_of(items, [](const Item& item) { return is_atomic(item.type()); });
  };
  if (all_rows(input, rows, is_atomized)) return input;
  return map_rows(expr, rows, {&input, 1}, [&](std::size_t row, Items& out) {
    for (const Item& item : input[row]) atomize(item, out);
  });
}

Column effective_booleans(const Expr& expr, const Column& input, std::size_t rows) {
  if (all_rows(input, rows,
               [](Sequence items) { return items.size() == 1 && items[0].is(Type::boolean); })) {
    return input;
  }
  if (input.is_constant()) rows = 1;
  ColumnBuilder truths(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    const Sequence items = input[row];
    // Whatever follows a node is not looked at, so it cannot fail the test.
    const bool is_decided = items.empty() || items[0].is(Type::node);
    const Item* failure = is_decided ? nullptr : input.failure(row);
    try {
      truths.items().push_back(
          failure != nullptr
              ? *failure
              : Item::of_boolean(is_decided ? !items.empty() : effective_boolean(items)));
      truths.end_row();
    } catch (const DynamicError& error) {
      truths.fail_row(error, expr.offset);
    }
  }
  return truths.finish();
}

Column concatenate(std::span<const Column> inputs, std::size_t rows) {
  if (inputs.empty()) return {};
  if (rows == 1 || std::ranges::all_of(inputs, &Column::is_constant)) {
    Items rest;
    for (const Column& input : inputs.subspan(1))
      rest.insert(rest.end(), input[0].begin(), input[0].end());
    return inputs[0].followed_by(rest);
  }
  ColumnBuilder all(rows * inputs.size());
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Column& input : inputs) all.append(input[row]);
    all.end_row();
  }
  return all.finish();
}

Column calculate_column(const Expr& expr, std::span<const Column> inputs, std::size_t rows,
                        const Settings& settings) {
  const Arithmetic operation = expr.as<core::Calculate>().operation;
  return map_rows(expr, rows, inputs, [&](std::size_t row, Items& out) {
    if (inputs[0][row].empty() || inputs[1][row].empty()) return;
    constexpr std::string_view kRole = "an operand of arithmetic";
    out.push_back(calculate(*at_most_one(inputs[0][row], kRole), operation,
                            *at_most_one(inputs[1][row], kRole), settings.zone_minutes));
  });
}

Column test_instances(const Expr& expr, const Column& input, std::size_t rows) {
  return map_rows(expr, rows, {&input, 1}, [&](std::size_t row, Items& out) {
    out.push_back(Item::of_boolean(is_instance(input[row], expr.as<core::InstanceOf>().type)));
  });
}

Column require_type(const Expr& expr, const Column& input, std::size_t rows) {
  const auto& required = expr.as<core::Require>();
  const SequenceType& type = required.type;
  const auto fits = [&](Sequence items) { return is_instance(items, type); };
  // An untyped value is an instance of no atomic type that would convert it.
  if (!input.may_fail() && all_rows(input, rows, fits)) return input;
  return map_rows(expr, rows, {&input, 1}, [&](std::size_t row, Items& out) {
    const std::size_t first = out.size();
    if (required.converts) {
      convert(input[row], type, out);
    } else {
      out.insert(out.end(), input[row].begin(), input[row].end());
    }
    const Sequence converted = Sequence{out}.subspan(first);
    if (!fits(converted)) fail_type(converted, type, required.code, required.role);
  });
}

Column cast_column(const Expr& expr, const Column& input, std::size_t rows) {
  const auto& how = expr.as<core::Cast>();
  const auto is_castable = [&](const Item& value) {
    if (how.target < Type::nmtokens)
      return try_cast(value, how.target, &how.namespaces).has_value();
    try {
      Items ignored;
      cast_into(value, how.target, &how.namespaces, ignored);
      return true;
    } catch (const DynamicError&) {
      return false;
    }
  };
  return map_rows(expr, rows, {&input, 1}, [&](std::size_t row, Items& out) {
    const Sequence items = input[row];
    if (how.only_tests) {
      out.push_back(Item::of_boolean(items.empty() ? how.allows_none
                                                   : items.size() == 1 && is_castable(items[0])));
    } else if (const Item* value = at_most_one(items, "the operand of a cast")) {
      cast_into(*value, how.target, &how.namespaces, out);
    } else if (!how.allows_none) {
      fail("XPTY0004", formatted("the empty sequence cannot be cast to {}", type_name(how.target)),
           "Put `?` after the type to allow it.");
    }
  });
}

const KeyIndex* Comparer::index_of(const Column& values, std::size_t row) {
  constexpr std::size_t kLongSequence = 16;
  const Run run = values.run(row);
  if (run.size() < kLongSequence) return nullptr;
  if (!values.shares_items_with(last_) || last_.run(0) != run) {
    last_ = values.constant_view(run);
    index_.reset();
    return nullptr;
  }
  if (!index_) {
    std::vector<Run> each(run.size());
    for (std::uint32_t i = 0; i < each.size(); ++i) each[i] = {run.begin + i, run.begin + i + 1};
    index_ = std::make_unique<KeyIndex>(values.view(std::move(each)), Run{0, run.size()});
  }
  return index_.get();
}

Column Comparer::compare(const Expr& expr, std::span<const Column> inputs, std::size_t rows,
                         const CompareRules& rules) {
  const auto& how = expr.as<core::Compare>();
  return map_rows(expr, rows, inputs, [&](std::size_t row, Items& out) {
    const Sequence left = inputs[0][row];
    const Sequence right = inputs[1][row];
    const std::size_t longer = right.size() > left.size() ? 1 : 0;
    const KeyIndex* index = how.is_general ? index_of(inputs[longer], row) : nullptr;
    const auto finds = [&](Sequence probe, Comparison comparison) {
      found_.clear();
      index->find({comparison}, probe, rules, 1, found_);
      return !found_.empty();
    };
    // The index is asked so that it meets the pairs, and any error, in the order of the plain way.
    if (index == nullptr) {
      const std::optional<bool> holds = compare_sequences(left, how, right, rules);
      if (holds) out.push_back(Item::of_boolean(*holds));
    } else if (longer == 0) {
      out.push_back(Item::of_boolean(finds(right, how.comparison)));
    } else {
      out.push_back(Item::of_boolean(std::ranges::any_of(left, [&](const Item& probe) {
        return finds({&probe, 1}, mirrored(how.comparison));
      })));
    }
  });
}

}  // namespace coppice::xquery
