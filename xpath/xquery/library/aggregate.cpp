#include <array>

#include "xpath/xquery/atomic/arithmetic.hpp"
#include "xpath/xquery/atomic/totals.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"

namespace coppice::xquery {
namespace {

std::optional<Item> total_of_values(Sequence values) {
  Sum sum;
  for (const Item& value : values) {
    sum.add(value);
    checkpoint_after(1);
  }
  return sum.total();
}

void run_sum(Call& call) {
  if (auto total = total_of_values(call.arguments[0])) return call.out.push_back(std::move(*total));
  if (call.arguments.size() > 1) return append_items(call.arguments[1], call.out);
  return_count(call, 0);
}

void run_avg(Call& call) {
  const Sequence values = call.arguments[0];
  if (const auto total = total_of_values(values)) {
    call.out.push_back(
        calculate(*total, Arithmetic::divide, Item::of_integer(std::ssize(values)), 0));
  }
}

template <bool Greatest>
void run_extreme(Call& call) {
  const CompareRules rules = rules_argument(call, 1);
  Extreme extreme;
  for (const Item& value : call.arguments[0]) {
    extreme.add(value, Greatest, rules);
    checkpoint_after(1);
  }
  if (auto result = extreme.result()) call.out.push_back(std::move(*result));
}

constexpr auto kAggregateBuiltins = std::to_array<Builtin>({
    {"fn:sum($values as xs:anyAtomicType*) as xs:anyAtomicType", run_sum},
    {"fn:sum($values as xs:anyAtomicType*, $zero as xs:anyAtomicType?) as xs:anyAtomicType?",
     run_sum},
    {"fn:avg($values as xs:anyAtomicType*) as xs:anyAtomicType?", run_avg},
    {"fn:min($values as xs:anyAtomicType*) as xs:anyAtomicType?", run_extreme<false>},
    {"fn:min($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType?",
     run_extreme<false>},
    {"fn:max($values as xs:anyAtomicType*) as xs:anyAtomicType?", run_extreme<true>},
    {"fn:max($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType?",
     run_extreme<true>},
});

}  // namespace

std::span<const Builtin> aggregate_builtins() { return kAggregateBuiltins; }

}  // namespace coppice::xquery
