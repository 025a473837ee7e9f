#include "worker/xquery/engine/ranges.hpp"

#include "base/error.hpp"
#include "base/format.hpp"
#include "xpath/xquery/atomic/arithmetic.hpp"

namespace coppice::xquery {
namespace {

constexpr std::int64_t kLongestRange = UINT32_MAX;
constexpr std::uint32_t kLongestHeldRange = 100'000'000;

}  // namespace

Ranges::Ranges(const Expr& range, const Loop& loop, Evaluation& evaluation) {
  const std::array bounds{evaluation.evaluate(range.operands[0], loop),
                          evaluation.evaluate(range.operands[1], loop)};
  bounds_ = map_rows(range, loop.size(), bounds, [&](std::size_t row, Items& out) {
    if (bounds[0][row].empty() || bounds[1][row].empty()) return;
    const Item& first = bounds[0][row][0];
    const Item& last = bounds[1][row][0];
    if (compare_values(first, Comparison::greater, last, {})) return;
    const Item distance = calculate(last, Arithmetic::subtract, first, 0);
    if (distance.has_bytes() || distance.integer() >= kLongestRange) {
      fail("XPDY0130", formatted("a range may have at most {} integers", kLongestRange),
           "Use a shorter range.");
    }
    out.push_back(first.retyped(Type::integer));
    out.push_back(Item::of_integer(distance.integer() + 1));
  });
}

std::uint32_t Ranges::size(std::size_t row) const {
  const Sequence bounds = bounds_[row];
  return static_cast<std::uint32_t>(bounds.size() == 2 ? bounds[1].integer() : bounds.size());
}

Item Ranges::item(std::size_t row, std::uint32_t index) const {
  const Item& first = bounds_[row][0];
  if (index == 0) return first;
  if (!first.has_bytes() && first.integer() < INT64_MAX - kLongestRange) {
    return Item::of_integer(first.integer() + index);
  }
  return calculate(first, Arithmetic::add, Item::of_integer(index), 0);
}

Column Ranges::items(std::size_t rows, std::uint64_t most) const {
  ColumnBuilder all;
  for (std::size_t row = 0; row < (bounds_.is_constant() ? 1 : rows); ++row) {
    const std::uint64_t count = std::min<std::uint64_t>(size(row), most);
    if (count > kLongestHeldRange) {
      throw Error(ErrorCode::limit,
                  formatted("XPDY0130: a range of {} integers is too long to hold", count),
                  "Loop over it with `for`, which holds only a part at a time.");
    }
    if (row == 0) all.items().reserve(count);
    for (std::uint32_t index = 0; index < count; ++index) all.items().push_back(item(row, index));
    all.end_row();
  }
  return all.finish();
}

}  // namespace coppice::xquery
