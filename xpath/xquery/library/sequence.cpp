#include <algorithm>
#include <array>
#include <cmath>

#include "base/format.hpp"
#include "xpath/number.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/hash_index.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

void run_boolean(Call& call) { return_boolean(call, effective_boolean(call.arguments[0])); }
void run_not(Call& call) { return_boolean(call, !effective_boolean(call.arguments[0])); }
void run_empty(Call& call) { return_boolean(call, call.arguments[0].empty()); }
void run_exists(Call& call) { return_boolean(call, !call.arguments[0].empty()); }
void run_count(Call& call) { return_count(call, call.arguments[0].size()); }
void run_unordered(Call& call) { append_items(call.arguments[0], call.out); }

void run_head(Call& call) {
  if (!call.arguments[0].empty()) call.out.push_back(call.arguments[0].front());
}

void run_tail(Call& call) {
  if (!call.arguments[0].empty()) append_items(call.arguments[0].subspan(1), call.out);
}

void run_insert_before(Call& call) {
  const Sequence items = call.arguments[0];
  const auto position = static_cast<std::size_t>(std::clamp<std::int64_t>(
      clamped_integer(call.arguments[1].front()), 1, std::ssize(items) + 1));
  append_items(items.first(position - 1), call.out);
  append_items(call.arguments[2], call.out);
  append_items(items.subspan(position - 1), call.out);
}

void run_remove(Call& call) {
  const Sequence items = call.arguments[0];
  const std::int64_t position = clamped_integer(call.arguments[1].front());
  if (position < 1 || position > std::ssize(items)) return append_items(items, call.out);
  append_items(items.first(static_cast<std::size_t>(position) - 1), call.out);
  append_items(items.subspan(static_cast<std::size_t>(position)), call.out);
}

void run_reverse(Call& call) {
  checkpoint_after(call.arguments[0].size());
  call.out.insert(call.out.end(), call.arguments[0].rbegin(), call.arguments[0].rend());
}

void run_subsequence(Call& call) {
  const Sequence items = call.arguments[0];
  const double start = xpath::round_half_up(call.arguments[1].front().floating());
  const double after_last = static_cast<double>(items.size()) + 1;
  const double stop = call.arguments.size() == 2
                          ? after_last
                          : start + xpath::round_half_up(call.arguments[2].front().floating());
  if (std::isnan(start) || std::isnan(stop)) return;
  const auto first = static_cast<std::size_t>(std::clamp(start, 1.0, after_last));
  const auto end = static_cast<std::size_t>(std::clamp(stop, 1.0, after_last));
  if (first < end) append_items(items.subspan(first - 1, end - first), call.out);
}

void run_distinct_values(Call& call) {
  const Sequence values = call.arguments[0];
  const CompareRules rules = rules_argument(call, 1);
  if (values.size() < 2) return append_items(values, call.out);
  const std::size_t first = call.out.size();
  HashIndex seen;
  for (const Item& value : values) {
    checkpoint_after(1);
    const std::uint64_t hash = hash_value(value, rules);
    const auto is_same = [&](std::size_t at) {
      return same_value(call.out[first + at], value, rules);
    };
    if (seen.find(hash, is_same)) continue;
    seen.push_back(hash);
    call.out.push_back(value);
  }
}

void run_index_of(Call& call) {
  const Sequence values = call.arguments[0];
  const Item& wanted = call.arguments[1].front();
  const CompareRules rules = rules_argument(call, 2);
  if (is_nan(wanted)) return;
  checkpoint_after(values.size());
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (same_value(values[at], wanted, rules)) return_count(call, at + 1);
  }
}

void run_zero_or_one(Call& call) {
  const Sequence items = call.arguments[0];
  if (items.size() > 1) {
    fail("FORG0003", formatted("zero-or-one() was given {} items", items.size()),
         "Use head() to take the first.");
  }
  append_items(items, call.out);
}

void run_one_or_more(Call& call) {
  if (call.arguments[0].empty()) fail("FORG0004", "one-or-more() was given no item");
  append_items(call.arguments[0], call.out);
}

void run_exactly_one(Call& call) {
  const Sequence items = call.arguments[0];
  if (items.size() != 1)
    fail("FORG0005", formatted("exactly-one() was given {} items", items.size()));
  call.out.push_back(items.front());
}

/// Whether a number of any type equals a position.
bool is_at_position(const Item& number, std::int64_t position) {
  if (is_integer(number.type())) return clamped_integer(number) == position;
  return compare_values(number, Comparison::equal, Item::of_integer(position), {});
}

void run_selects(Call& call) {
  const Sequence predicate = call.arguments[0];
  const bool is_number = predicate.size() == 1 && is_numeric(predicate.front().type());
  return_boolean(call, is_number
                           ? is_at_position(predicate.front(), call.arguments[1].front().integer())
                           : effective_boolean(predicate));
}

void run_item_at(Call& call) {
  const Sequence items = call.arguments[0];
  if (call.arguments[1].empty()) return;
  const Item& number = call.arguments[1].front();
  const double nearest =
      is_integer(number.type()) ? static_cast<double>(clamped_integer(number)) : double_of(number);
  const bool is_inside = nearest >= 1 && nearest <= static_cast<double>(items.size());
  if (is_inside && is_at_position(number, static_cast<std::int64_t>(nearest))) {
    call.out.push_back(items[static_cast<std::size_t>(nearest) - 1]);
  }
}

void run_same_case(Call& call) {
  const Sequence one = call.arguments[0];
  const Sequence other = call.arguments[1];
  if (one.empty() || other.empty()) return return_boolean(call, one.size() == other.size());
  return_boolean(call, same_value(one.front(), other.front(), rules_argument(call, 2)));
}

constexpr auto kSequenceBuiltins = std::to_array<Builtin>({
    {"fn:boolean($items as item()*) as xs:boolean", run_boolean},
    {"fn:not($items as item()*) as xs:boolean", run_not},
    {"fn:empty($items as item()*) as xs:boolean", run_empty},
    {"fn:exists($items as item()*) as xs:boolean", run_exists},
    {"fn:count($items as item()*) as xs:integer", run_count},
    {"fn:head($items as item()*) as item()?", run_head},
    {"fn:tail($items as item()*) as item()*", run_tail},
    {"fn:insert-before($items as item()*, $position as xs:integer, $added as item()*) as item()*",
     run_insert_before},
    {"fn:remove($items as item()*, $position as xs:integer) as item()*", run_remove},
    {"fn:reverse($items as item()*) as item()*", run_reverse},
    {"fn:subsequence($items as item()*, $start as xs:double) as item()*", run_subsequence},
    {"fn:subsequence($items as item()*, $start as xs:double, $length as xs:double) as item()*",
     run_subsequence},
    {"fn:unordered($items as item()*) as item()*", run_unordered},
    {"fn:distinct-values($values as xs:anyAtomicType*) as xs:anyAtomicType*", run_distinct_values},
    {"fn:distinct-values($values as xs:anyAtomicType*, $collation as xs:string) as "
     "xs:anyAtomicType*",
     run_distinct_values},
    {"fn:index-of($values as xs:anyAtomicType*, $wanted as xs:anyAtomicType) as xs:integer*",
     run_index_of},
    {"fn:index-of($values as xs:anyAtomicType*, $wanted as xs:anyAtomicType, $collation as "
     "xs:string) as xs:integer*",
     run_index_of},
    {"fn:zero-or-one($items as item()*) as item()?", run_zero_or_one},
    {"fn:one-or-more($items as item()*) as item()+", run_one_or_more},
    {"fn:exactly-one($items as item()*) as item()", run_exactly_one},
    {"op:selects($predicate as item()*, $position as xs:integer) as xs:boolean", run_selects},
    {"op:item-at($items as item()*, $position as xs:numeric?) as item()?", run_item_at},
    {"op:same-case($one as xs:anyAtomicType?, $other as xs:anyAtomicType?) as xs:boolean",
     run_same_case},
});

}  // namespace

std::span<const Builtin> sequence_builtins() { return kSequenceBuiltins; }

}  // namespace coppice::xquery
