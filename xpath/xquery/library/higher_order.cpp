#include <algorithm>
#include <array>
#include <numeric>

#include "base/assert.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/closure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

void run_function_name(Call& call) {
  const Item& function = call.arguments[0].front();
  if (!function.is(Type::function)) return;
  const std::optional<QName>& name = function.object<Closure>().signature->name;
  if (name) call.out.push_back(qname_item(name->view()));
}

void run_function_arity(Call& call) {
  const Item& function = call.arguments[0].front();
  return_count(call, function.is(Type::function)
                         ? function.object<Closure>().signature->parameters.size()
                         : 1);
}

/// The order of two values in sort keys. NaN comes first, and values of a type with no order may
/// still be equal.
std::partial_ordering order_in_sort(const Item& one, const Item& other, const CompareRules& rules) {
  if (is_numeric(one.type()) && is_numeric(other.type())) {
    const std::partial_ordering order = order_of(one, other, rules);
    return order == std::partial_ordering::unordered ? is_nan(other) <=> is_nan(one) : order;
  }
  if (!is_text(one.type()) && same_value(one, other, rules))
    return std::partial_ordering::equivalent;
  return order_of(one, other, rules);
}

/// The indexes of `keys` in their ascending order. Equal keys keep the order that they had.
std::vector<std::size_t> sorted_indexes(const SequenceList& keys, const CompareRules& rules) {
  std::vector<std::size_t> indexes(keys.size());
  std::iota(indexes.begin(), indexes.end(), 0);
  std::ranges::stable_sort(indexes, [&](std::size_t left, std::size_t right) {
    const Sequence one = keys[left];
    const Sequence other = keys[right];
    for (std::size_t at = 0; at < one.size() && at < other.size(); ++at) {
      checkpoint_after(1);
      const std::partial_ordering order = order_in_sort(one[at], other[at], rules);
      if (std::is_neq(order)) return std::is_lt(order);
    }
    return one.size() < other.size();
  });
  return indexes;
}

/// The order for a sort of `count` things. Their keys are the third argument, in which each is
/// wrapped in an array, or else what `thing` gives for each index.
template <typename Thing>
std::vector<std::size_t> sort_order(Call& call, std::size_t count, Thing thing) {
  const bool has_keys = call.arguments.size() == 3;
  COPPICE_ASSERT(!has_keys || call.arguments[2].size() == count);
  SequenceList keys;
  keys.reserve(count);
  Items atoms;
  for (std::size_t index = 0; index < count; ++index) {
    checkpoint_after(1);
    atoms.clear();
    const Sequence key =
        has_keys ? call.arguments[2][index].object<Array>().member(0) : thing(index);
    for (const Item& item : key) atomize(item, atoms);
    keys.push_back(atoms);
  }
  return sorted_indexes(keys, rules_argument(call, 1));
}

void run_sort(Call& call) {
  const Sequence items = call.arguments[0];
  const auto item_at = [&](std::size_t index) { return items.subspan(index, 1); };
  for (const std::size_t index : sort_order(call, items.size(), item_at))
    call.out.push_back(items[index]);
}

void run_array_sort(Call& call) {
  const auto& array = call.arguments[0].front().object<Array>();
  const auto member_at = [&](std::size_t index) { return array.member(index); };
  SequenceList members;
  for (const std::size_t index : sort_order(call, array.size(), member_at))
    members.push_back(array.member(index));
  call.out.push_back(Array::of_list(std::move(members)));
}

constexpr auto kHigherOrderBuiltins = std::to_array<Builtin>({
    {"fn:function-name($function as function(*)) as xs:QName?", run_function_name},
    {"fn:function-arity($function as function(*)) as xs:integer", run_function_arity},
    {"fn:for-each($items as item()*, $action as function(item()) as item()*) as item()*", nullptr,
     "for $item in $items return $action($item)"},
    {"fn:filter($items as item()*, $test as function(item()) as xs:boolean) as item()*", nullptr,
     "for $item in $items where $test($item) return $item"},
    {"fn:for-each-pair($one as item()*, $other as item()*, $action as function(item(), item()) as "
     "item()*) as item()*",
     nullptr,
     "for $at in 1 to fn:min((fn:count($one), fn:count($other))) "
     "return $action(op:item-at($one, $at), op:item-at($other, $at))"},
    {"fn:sort($items as item()*) as item()*", run_sort},
    {"fn:sort($items as item()*, $collation as xs:string?) as item()*", run_sort},
    {"fn:sort($items as item()*, $collation as xs:string?, $key as function(item()) as "
     "xs:anyAtomicType*) as item()*",
     nullptr, "op:sort($items, $collation, for $item in $items return [$key($item)])"},
    {"op:sort($items as item()*, $collation as xs:string?, $keys as item()*) as item()*", run_sort},

    {"array:for-each($array as array(*), $action as function(item()*) as item()*) as array(*)",
     nullptr,
     "array:join(for $at in 1 to array:size($array) return [$action(array:get($array, $at))])"},
    {"array:filter($array as array(*), $test as function(item()*) as xs:boolean) as array(*)",
     nullptr,
     "array:join(for $at in 1 to array:size($array) let $member := array:get($array, $at) where "
     "$test($member) return [$member])"},
    {"array:fold-left($array as array(*), $zero as item()*, $action as function(item()*, item()*) "
     "as item()*) as item()*",
     nullptr,
     "fn:fold-left(1 to array:size($array), $zero, function($total, $at) { $action($total, "
     "array:get($array, $at)) })"},
    {"array:fold-right($array as array(*), $zero as item()*, $action as function(item()*, item()*) "
     "as item()*) as item()*",
     nullptr,
     "fn:fold-right(1 to array:size($array), $zero, function($at, $total) { "
     "$action(array:get($array, $at), $total) })"},
    {"array:for-each-pair($one as array(*), $other as array(*), $action as function(item()*, "
     "item()*) as item()*) as array(*)",
     nullptr,
     "array:join(for $at in 1 to fn:min((array:size($one), array:size($other))) return "
     "[$action(array:get($one, $at), array:get($other, $at))])"},
    {"array:sort($array as array(*)) as array(*)", run_array_sort},
    {"array:sort($array as array(*), $collation as xs:string?) as array(*)", run_array_sort},
    {"array:sort($array as array(*), $collation as xs:string?, $key as function(item()*) as "
     "xs:anyAtomicType*) as array(*)",
     nullptr,
     "op:sort-array($array, $collation, for $at in 1 to array:size($array) return "
     "[$key(array:get($array, $at))])"},
    {"op:sort-array($array as array(*), $collation as xs:string?, $keys as item()*) as array(*)",
     run_array_sort},

    {"map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as "
     "item()*",
     nullptr, "for $key in map:keys($map) return $action($key, map:get($map, $key))"},
});

}  // namespace

std::span<const Builtin> higher_order_builtins() { return kHigherOrderBuiltins; }

}  // namespace coppice::xquery
