// The operators that work on each row by itself: atomization, truth, comparison, arithmetic, types
// and casts. Each takes the columns of its operands.
#pragma once

#include <memory>

#include "worker/xquery/engine/evaluation.hpp"
#include "worker/xquery/engine/key_index.hpp"

namespace coppice::xquery {

Column atomize_column(const Expr& expr, const Column& input, std::size_t rows);
/// A boolean or a failure for each row.
Column effective_booleans(const Expr& expr, const Column& input, std::size_t rows);
Column concatenate(std::span<const Column> inputs, std::size_t rows);
Column calculate_column(const Expr& expr, std::span<const Column> inputs, std::size_t rows,
                        const Settings& settings);
Column test_instances(const Expr& expr, const Column& input, std::size_t rows);
Column require_type(const Expr& expr, const Column& input, std::size_t rows);
Column cast_column(const Expr& expr, const Column& input, std::size_t rows);

/// Serves one comparison of a query. If many rows compare with the same long sequence, it indexes
/// that, and keeps the index for the next batch.
class Comparer {
 public:
  Column compare(const Expr& expr, std::span<const Column> inputs, std::size_t rows,
                 const CompareRules& rules);

 private:
  /// Null unless the row's items are worth an index.
  const KeyIndex* index_of(const Column& values, std::size_t row);

  Column last_;  // the long sequence that was seen last
  std::unique_ptr<KeyIndex> index_;
  Rows found_;
};

}  // namespace coppice::xquery
