#include "xpath/xquery/containers/array.hpp"

#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

const Array& array_argument(const Call& call) { return call.arguments[0].front().object<Array>(); }

const Array& filled_array_argument(const Call& call) {
  if (array_argument(call).size() == 0) {
    fail("FOAY0001", "an empty array has no head and no tail", "Test array:size() first.");
  }
  return array_argument(call);
}

void run_square_array(Call& call) {
  SequenceList members;
  members.reserve(call.arguments.size());
  for (const Sequence member : call.arguments) members.push_back(member);
  call.out.push_back(Array::of_list(std::move(members)));
}

void run_curly_array(Call& call) {
  Items members;
  append_items(call.arguments[0], members);
  call.out.push_back(Array::of_list(SequenceList(std::move(members))));
}

void run_array_size(Call& call) { return_count(call, array_argument(call).size()); }
void run_array_get(Call& call) {
  append_items(array_argument(call).at(call.arguments[1].front()), call.out);
}
void run_array_head(Call& call) { append_items(filled_array_argument(call).member(0), call.out); }
void run_array_join(Call& call) { call.out.push_back(Array::join(call.arguments[0])); }

void run_array_tail(Call& call) {
  const Array& array = filled_array_argument(call);
  call.out.push_back(array.slice(1, array.size() - 1));
}

void run_array_put(Call& call) {
  const Array& array = array_argument(call);
  call.out.push_back(
      array.spliced(array.index_of(call.arguments[1].front()), 1, call.arguments[2]));
}

void run_array_append(Call& call) {
  const Array& array = array_argument(call);
  call.out.push_back(array.spliced(array.size(), 0, call.arguments[1]));
}

void run_array_insert_before(Call& call) {
  const Array& array = array_argument(call);
  call.out.push_back(
      array.spliced(array.index_of(call.arguments[1].front(), 1), 0, call.arguments[2]));
}

void run_subarray(Call& call) {
  const Array& array = array_argument(call);
  const std::size_t first = array.index_of(call.arguments[1].front(), 1);
  const std::size_t left = array.size() - first;
  if (call.arguments.size() == 2) return call.out.push_back(array.slice(first, left));
  const Item& length = call.arguments[2].front();
  if (clamped_integer(length) < 0) {
    fail("FOAY0002", formatted("a subarray cannot have the length {}", text_of(length)));
  }
  const auto count = static_cast<std::size_t>(clamped_integer(length));
  if (count > left) {
    fail("FOAY0001",
         formatted("an array of size {} has no {} members from position {} on", array.size(),
                   text_of(length), first + 1),
         "Leave out the length to take all the rest.");
  }
  call.out.push_back(array.slice(first, count));
}

void run_array_remove(Call& call) {
  const Array& array = array_argument(call);
  std::vector<std::size_t> gaps;
  gaps.reserve(call.arguments[1].size() + 1);
  for (const Item& position : call.arguments[1]) gaps.push_back(array.index_of(position));
  gaps.push_back(array.size());
  std::ranges::sort(gaps);
  Items kept;
  std::size_t next = 0;
  for (const std::size_t gap : gaps) {
    if (gap > next) kept.push_back(array.slice(next, gap - next));
    next = gap + 1;
  }
  call.out.push_back(Array::join(kept));
}

void run_array_reverse(Call& call) {
  const Array& array = array_argument(call);
  SequenceList members;
  for (std::size_t index = array.size(); index-- > 0;) {
    checkpoint_after(1);
    members.push_back(array.member(index));
  }
  call.out.push_back(Array::of_list(std::move(members)));
}

void run_array_flatten(Call& call) {
  for_each_flattened(call.arguments[0], [&](const Item& item) { call.out.push_back(item); });
}

constexpr auto kArrayBuiltins = std::to_array<Builtin>({
    {"op:array() as array(*)", run_square_array},
    {.signature = "op:array($member as item()*) as array(*)",
     .run = run_square_array,
     .is_variadic = true},
    {"op:array-of($items as item()*) as array(*)", run_curly_array},
    {"array:size($array as array(*)) as xs:integer", run_array_size},
    {"array:get($array as array(*), $position as xs:integer) as item()*", run_array_get},
    {"array:put($array as array(*), $position as xs:integer, $member as item()*) as array(*)",
     run_array_put},
    {"array:append($array as array(*), $member as item()*) as array(*)", run_array_append},
    {"array:subarray($array as array(*), $start as xs:integer) as array(*)", run_subarray},
    {"array:subarray($array as array(*), $start as xs:integer, $length as xs:integer) as array(*)",
     run_subarray},
    {"array:remove($array as array(*), $positions as xs:integer*) as array(*)", run_array_remove},
    {"array:insert-before($array as array(*), $position as xs:integer, $member as item()*) as "
     "array(*)",
     run_array_insert_before},
    {"array:head($array as array(*)) as item()*", run_array_head},
    {"array:tail($array as array(*)) as array(*)", run_array_tail},
    {"array:reverse($array as array(*)) as array(*)", run_array_reverse},
    {"array:join($arrays as array(*)*) as array(*)", run_array_join},
    {"array:flatten($items as item()*) as item()*", run_array_flatten},
});

}  // namespace

std::span<const Builtin> array_builtins() { return kArrayBuiltins; }

}  // namespace coppice::xquery
