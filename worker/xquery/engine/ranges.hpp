// The operator `to`. A loop counts through a range without holding it; anything else needs its
// items.
#pragma once

#include <cstdint>
#include <vector>

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

/// A range for each row of a loop. One whose bounds fail has the failure as its one item.
class Ranges {
 public:
  Ranges(const Expr& range, const Loop& loop, Evaluation& evaluation);

  std::uint32_t size(std::size_t row) const;
  Item item(std::size_t row, std::uint32_t index) const;
  /// The first `most` items of each of `rows` rows.
  Column items(std::size_t rows, std::uint64_t most) const;

 private:
  Column bounds_;  // the first item and the number of items, or nothing
};

}  // namespace coppice::xquery
