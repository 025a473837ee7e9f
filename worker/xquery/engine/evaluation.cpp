#include "worker/xquery/engine/evaluation.hpp"

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"

namespace coppice::xquery {

const Item* at_most_one(Sequence items, std::string_view role) {
  if (items.size() <= 1) return items.empty() ? nullptr : items.data();
  fail("XPTY0004",
       formatted("{} must be at most one value, but is {} of them, starting with {}", role,
                 items.size(), describe(items[0])),
       "Pick one with [1], or loop over them with `for`.");
}

Column require_at_most_one(const Expr& expr, const Column& values, std::size_t rows,
                           std::string_view role) {
  std::size_t row = values.is_dense() ? rows : 0;
  while (row < rows && values.run(row).size() <= 1) ++row;
  if (row == rows) return values;
  return map_rows(expr, rows, {&values, 1}, [&](std::size_t own, Items& out) {
    if (const Item* item = at_most_one(values[own], role)) out.push_back(*item);
  });
}

}  // namespace coppice::xquery
