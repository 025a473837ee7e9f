#include "worker/values/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "base/long_sort.hpp"
#include "plan/shapes.hpp"
#include "worker/vocabulary.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker {
namespace {

using Shape = Values::Shape;
using xpath::Operator;

/// How a comparison on numbers, or on strings, gets at its operands.
struct AsNumbers {
  using Index = SortedNumbers;
  static ValuesPtr convert(const ValuesPtr& values) { return items_as_numbers(values); }
  static auto list(const Values& values, std::size_t row) { return values.number_list(row); }
  static auto& flag(const Values& values) { return values.numbers_digested; }
  static auto& digest(const Values& values) { return values.number_digest; }
};
struct AsStrings {
  using Index = TextCodes;
  static ValuesPtr convert(const ValuesPtr& values) { return values; }
  static auto list(const Values& values, std::size_t row) { return values.string_list(row); }
  static auto& flag(const Values& values) { return values.strings_digested; }
  static auto& digest(const Values& values) { return values.string_digest; }
};

void fill(SortedNumbers& index, std::span<const double> items) {
  index.sorted.assign(items.begin(), items.end());
  index.has_nan = std::erase_if(index.sorted, [](double item) { return std::isnan(item); }) > 0;
  long_sort(index.sorted.begin(), index.sorted.end());
}

void fill(TextCodes& index, std::span<const std::string_view> items) {
  index.reset(items.size());
  for (const std::string_view item : items) index.add(item);
}

/// Threads may each make the digest: one that waited for another's would hold a core while that was
/// paused.
template <typename As>
void digest_constant(const ValuesPtr& list) {
  Digest<typename As::Index>& shared = As::digest(*list);
  if (shared.is_shared) return;
  typename As::Index made;
  fill(made, As::list(*As::convert(list), 0));
  std::call_once(As::flag(*list), [&] {
    shared.index = std::move(made);
    shared.is_shared = true;
  });
}

/// Whether `item` stands in `comparison` to any item of the digest.
bool holds_for_any(double item, Operator comparison, const SortedNumbers& digest) {
  if (comparison == Operator::not_equal && digest.has_nan) return true;
  if (digest.sorted.empty()) return false;
  if (comparison == Operator::equal) {
    const auto found = std::ranges::lower_bound(digest.sorted, item);
    return found != digest.sorted.end() && *found == item;
  }
  return holds(item, comparison, digest.sorted.front()) ||
         holds(item, comparison, digest.sorted.back());
}

/// Strings are compared only by `=` and `!=`.
bool holds_for_any(std::string_view item, Operator comparison, const TextCodes& digest) {
  if (digest.size() == 0) return false;
  const bool is_listed = digest.find(item).has_value();
  return comparison == Operator::equal ? is_listed : digest.size() > 1 || !is_listed;
}

template <typename As>
ValuesPtr compare_as(const ValuesPtr& left, Operator comparison, const ValuesPtr& right) {
  const std::array operands = {left, right};
  const auto result = make_values(Shape::boolean, {left, right});
  const bool fixed = right->constant && right->is_list();
  if (fixed) digest_constant<As>(right);
  const ValuesPtr items = As::convert(left);
  const ValuesPtr others = fixed ? right : As::convert(right);
  typename As::Index of_row;
  for (std::size_t row = 0, rows = rows_of(operands); row < rows; ++row) {
    const bool single = !fixed && others->list_size(row) == 1;
    if (!fixed && !single) fill(of_row, As::list(*others, row));
    const bool any = std::ranges::any_of(As::list(*items, row), [&](const auto& item) {
      checkpoint_after(1);
      return single ? holds(item, comparison, As::list(*others, row)[0])
                    : holds_for_any(item, comparison, fixed ? As::digest(*right).index : of_row);
    });
    result->numbers.push_back(any ? 1 : 0);
  }
  return result;
}

/// Dates and words are no numbers, so `start < end` is never true. One pair in each batch is enough
/// to tell, and a constant is checked in the query's text.
void observe_order(const Values& left, const Values& right) {
  const auto is_words = [](const Values& values) {
    return !values.strings.empty() && !values.strings[0].empty() &&
           std::isnan(xpath::to_number(values.strings[0]));
  };
  if (is_words(left) && is_words(right)) xpath::observe({.ordered_text = true});
}

}  // namespace

ValuesPtr compare(ValuesPtr left, Operator comparison, ValuesPtr right) {
  const bool equality = comparison == Operator::equal || comparison == Operator::not_equal;
  if (left->shape == Shape::boolean || right->shape == Shape::boolean) {
    if (equality || left->is_list()) left = as_booleans(left);
    if (equality || right->is_list()) right = as_booleans(right);
  }
  if (left->constant && left->is_list() && !right->constant) {
    std::swap(left, right);
    comparison = plan::mirrored(comparison);
  }
  if (!equality && left->is_text() && right->is_text()) observe_order(*left, *right);
  return equality && left->is_text() && right->is_text()
             ? compare_as<AsStrings>(left, comparison, right)
             : compare_as<AsNumbers>(left, comparison, right);
}

}  // namespace coppice::worker
