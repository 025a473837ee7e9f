// The iterations for which an expression is evaluated, with a column for each variable. A `for`, a
// branch or a condition makes an inner loop, each of whose rows comes from a row of the outer one.
#pragma once

#include <utility>
#include <vector>

#include "worker/xquery/engine/column.hpp"
#include "xpath/xquery/core/variable_id.hpp"

namespace coppice::xquery {

/// Loops are cut into batches of about this many rows, which keeps their columns in the processor's
/// cache.
constexpr std::size_t kBatchRows = 2048;

/// An inner loop must not outlive its outer one.
class Loop {
 public:
  /// A loop that sees no other's variables.
  explicit Loop(std::size_t size) : size_(size) {}
  /// One with the rows of `outer`, to bind more variables in.
  explicit Loop(const Loop* outer) : outer_(outer), size_(outer->size_) {}
  /// Row *i* comes from the outer row `rows[i]`.
  Loop(const Loop* outer, Rows rows) : outer_(outer), size_(rows.size()), rows_(std::move(rows)) {}
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;

  std::size_t size() const { return size_; }
  const Rows& outer_rows() const { return rows_; }

  /// Does nothing for `kNoVariable`.
  void bind(VariableId variable, Column values) {
    if (variable != kNoVariable) columns_.emplace_back(variable, std::move(values));
  }
  Column find(VariableId variable) const;

 private:
  const Loop* outer_ = nullptr;
  std::size_t size_;
  Rows rows_;  // empty if they are the outer loop's
  /// The loop's own variables, and those of outer loops that have been asked for.
  mutable std::vector<std::pair<VariableId, Column>> columns_;
};

}  // namespace coppice::xquery
