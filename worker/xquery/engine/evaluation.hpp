// What an operator of the engine needs from the evaluator that runs it. The operators' files
// include this, and the evaluator includes them.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "base/supervision.hpp"
#include "worker/xquery/engine/loop.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/core/expr.hpp"

namespace coppice::xquery {

/// Some tuples that a stage has given.
struct TupleBatch {
  std::size_t rows = 0;
  std::vector<Column> columns;
  std::optional<Item> failure;  // that ended the stage after these tuples
};
/// Returns whether it wants more.
using TakeTuples = std::function<bool(const TupleBatch&)>;

/// A file for the tuples of groups and sorts that do not fit in memory.
class Spill {
 public:
  struct Extent {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  virtual ~Spill() = default;
  /// Whether the query holds so much that tuples should go to the file.
  virtual bool is_due() const = 0;
  /// Each column is the value of one of `variables`, which tells what will be asked of its nodes.
  virtual Extent write(const TupleBatch& batch, std::span<const VariableId> variables) = 0;
  virtual TupleBatch read(Extent extent) = 0;
};

class Evaluation {
 public:
  virtual ~Evaluation() = default;

  virtual Column evaluate(const Expr& expr, const Loop& loop) = 0;
  /// A boolean or a failure for each row: the effective boolean value.
  virtual Column test(const Expr& expr, const Loop& loop) = 0;
  virtual void receive(StageId stage, const TakeTuples& take) = 0;
  /// Null if there is no such file.
  virtual Spill* spill() const = 0;
  virtual const Settings& settings() const = 0;
  virtual const CompareRules& rules() const = 0;
};

/// Applies `compute(row, out)` to each row in which no input has failed. `compute` appends the
/// row's items, or throws a `DynamicError`. It runs once if all the inputs are constant.
template <typename Compute>
Column map_rows(const Expr& expr, std::size_t rows, std::span<const Column> inputs,
                Compute compute) {
  bool is_constant = true;
  bool may_fail = false;
  for (const Column& input : inputs) {
    is_constant = is_constant && input.is_constant();
    may_fail = may_fail || input.may_fail();
  }
  if (is_constant) rows = 1;
  checkpoint_after(rows);
  ColumnBuilder result(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    const Item* failure = nullptr;
    for (std::size_t i = 0; may_fail && failure == nullptr && i < inputs.size(); ++i) {
      failure = inputs[i].failure(row);
    }
    if (failure != nullptr) {
      result.add_row({failure, 1});
      continue;
    }
    try {
      compute(row, result.items());
      result.end_row();
    } catch (const DynamicError& error) {
      result.fail_row(error, expr.offset);
    }
  }
  return result.finish();
}

/// The one item of an operand, or null if it has none. More are XPTY0004.
const Item* at_most_one(Sequence items, std::string_view role);
/// The same column, but with that error in each row that has several items.
Column require_at_most_one(const Expr& expr, const Column& values, std::size_t rows,
                           std::string_view role);

}  // namespace coppice::xquery
