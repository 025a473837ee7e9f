#include "xpath/xquery/containers/map.hpp"

#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

const Map& map_argument(const Call& call) { return call.arguments[0].front().object<Map>(); }

void run_map_constructor(Call& call) {
  MapBuilder builder;
  for (std::size_t at = 0; at + 1 < call.arguments.size(); at += 2) {
    builder.add(call.arguments[at].front(), call.arguments[at + 1]);
  }
  call.out.push_back(builder.finish());
}

void run_map_size(Call& call) { return_count(call, map_argument(call).size()); }

void run_map_keys(Call& call) {
  map_argument(call).for_each(
      [&](const Item& key, Sequence /*value*/) { call.out.push_back(key); });
}

void run_map_contains(Call& call) {
  return_boolean(call, map_argument(call).find(call.arguments[1].front()).has_value());
}

void run_map_get(Call& call) {
  append_items(map_argument(call).find(call.arguments[1].front()).value_or(Sequence{}), call.out);
}

void run_map_put(Call& call) {
  call.out.push_back(map_argument(call).put(call.arguments[1].front(), call.arguments[2]));
}

void run_map_remove(Call& call) {
  Item map = call.arguments[0].front();
  for (const Item& key : call.arguments[1]) {
    checkpoint_after(64);
    map = map.object<Map>().remove(key);
  }
  call.out.push_back(std::move(map));
}

/// What `map:merge` does with two entries that have the same key.
enum class MergeRule : std::uint8_t { use_first, use_last, combine, reject };

MergeRule merge_rule(const Call& call) {
  const std::optional<Item> option = option_argument(call, 1, "duplicates", Type::string);
  const std::string_view name = option ? option->text() : "use-first";
  if (name == "use-first" || name == "use-any") return MergeRule::use_first;
  if (name == "use-last") return MergeRule::use_last;
  if (name == "combine") return MergeRule::combine;
  if (name == "reject") return MergeRule::reject;
  fail("FOJS0005", formatted("the option 'duplicates' cannot be \"{}\"", name),
       "Choose use-first, use-last, use-any, combine or reject.");
}

[[noreturn]] void fail_merge(const Item& key) {
  fail("FOJS0003", formatted("two of the merged maps have as a key {}", describe(key)),
       "Set the option 'duplicates' to use-first, use-last or combine to allow that.");
}

Item merged_by_copying(Sequence maps, MergeRule rule) {
  MapBuilder builder;
  const std::function<void(const Item&, Sequence)> add = [&](const Item& key, Sequence value) {
    const std::optional<std::size_t> same = builder.try_add(key, value);
    if (!same) return;
    if (rule == MergeRule::reject) fail_merge(key);
    if (rule == MergeRule::use_last) builder.replace(*same, key, value);
    if (rule == MergeRule::combine) builder.extend(*same, value);
  };
  for (const Item& map : maps) map.object<Map>().for_each(add);
  return builder.finish();
}

/// The value of a key that two maps have.
Items merged_value(const Item& key, Sequence earlier, Sequence later, MergeRule rule) {
  if (rule == MergeRule::reject) fail_merge(key);
  Items value;
  if (rule != MergeRule::use_last) append_items(earlier, value);
  if (rule != MergeRule::use_first) append_items(later, value);
  return value;
}

/// Puts the entries of the other maps into `maps[largest]`, whose own are not visited. This keeps a
/// fold that merges one entry at a time from being quadratic.
Item merged_by_sharing(Sequence maps, std::size_t largest, MergeRule rule) {
  Item merged = maps[largest];
  const Item before = merged_by_copying(maps.first(largest), rule);
  std::vector<std::pair<const Item*, Sequence>> entries;
  before.object<Map>().for_each(
      [&](const Item& key, Sequence value) { entries.emplace_back(&key, value); });
  std::ranges::reverse(entries);
  for (const auto& [key, value] : entries) {
    const auto& map = merged.object<Map>();
    const std::optional<Sequence> later = map.find(*key);
    merged = later ? map.put_first(*key, merged_value(*key, value, *later, rule))
                   : map.put_first(*key, value);
  }
  for (const Item& after : maps.subspan(largest + 1)) {
    after.object<Map>().for_each([&](const Item& key, Sequence value) {
      const auto& map = merged.object<Map>();
      const std::optional<Sequence> earlier = map.find(key);
      if (earlier && rule == MergeRule::use_first) return;
      merged =
          earlier ? map.put(key, merged_value(key, *earlier, value, rule)) : map.put(key, value);
    });
  }
  return merged;
}

void run_map_merge(Call& call) {
  constexpr std::size_t kCopiesPerPut = 16;
  const Sequence maps = call.arguments[0];
  const MergeRule rule = merge_rule(call);
  std::size_t total = 0;
  std::size_t largest = 0;
  std::size_t most = 0;
  for (std::size_t at = 0; at < maps.size(); ++at) {
    const std::size_t size = maps[at].object<Map>().size();
    total += size;
    if (size > most) largest = at;
    most = std::max(most, size);
  }
  call.out.push_back((total - most) * kCopiesPerPut < most ? merged_by_sharing(maps, largest, rule)
                                                           : merged_by_copying(maps, rule));
}

/// Calls `visit` with each value of a map or each member of an array.
template <typename Visit>
void for_each_contained(const Item& container, Visit visit) {
  if (container.is(Type::map)) {
    return container.object<Map>().for_each(
        [&](const Item& /*key*/, Sequence value) { visit(value); });
  }
  const auto& array = container.object<Array>();
  for (std::size_t index = 0; index < array.size(); ++index) visit(array.member(index));
}

void run_map_find(Call& call) {
  const Item& wanted = call.arguments[1].front();
  SequenceList found;
  // The values that are still to be searched, the next one last, and whether each is a result.
  std::vector<std::pair<Sequence, bool>> waiting{{call.arguments[0], false}};
  while (!waiting.empty()) {
    checkpoint_after(1);
    const auto [items, is_result] = waiting.back();
    waiting.pop_back();
    if (is_result) found.push_back(items);
    if (items.empty()) continue;
    waiting.emplace_back(items.subspan(1), false);
    const auto first = std::ssize(waiting);
    if (items.front().is(Type::map)) {
      items.front().object<Map>().for_each([&](const Item& key, Sequence value) {
        waiting.emplace_back(value, same_key(key, wanted));
      });
    } else if (items.front().is(Type::array)) {
      for_each_contained(items.front(),
                         [&](Sequence member) { waiting.emplace_back(member, false); });
    }
    std::reverse(waiting.begin() + first, waiting.end());
  }
  call.out.push_back(Array::of_list(std::move(found)));
}

void require_container(const Item& item) {
  if (item.is(Type::map) || item.is(Type::array)) return;
  fail("XPTY0004", formatted("'?' looks into a map or an array, not into {}", describe(item)),
       item.is(Type::node) ? "Use '/' for the children of a node." : "");
}

void run_lookup(Call& call) {
  for (const Item& item : call.arguments[0]) {
    require_container(item);
    for (const Item& key : call.arguments[1]) {
      append_items(item.is(Type::map) ? item.object<Map>().find(key).value_or(Sequence{})
                                      : item.object<Array>().at(key),
                   call.out);
    }
    checkpoint_after(call.arguments[1].size());
  }
}

void run_lookup_all(Call& call) {
  for (const Item& item : call.arguments[0]) {
    require_container(item);
    for_each_contained(item, [&](Sequence value) { append_items(value, call.out); });
  }
}

constexpr auto kMapBuiltins = std::to_array<Builtin>({
    {"op:map() as map(*)", run_map_constructor},
    {.signature = "op:map($key as xs:anyAtomicType, $value as item()*) as map(*)",
     .run = run_map_constructor,
     .is_variadic = true},
    {"op:lookup($items as item()*, $keys as xs:anyAtomicType*) as item()*", run_lookup},
    {"op:lookup-all($items as item()*) as item()*", run_lookup_all},
    {"map:merge($maps as map(*)*) as map(*)", run_map_merge},
    {"map:merge($maps as map(*)*, $options as map(*)) as map(*)", run_map_merge},
    {"map:size($map as map(*)) as xs:integer", run_map_size},
    {"map:keys($map as map(*)) as xs:anyAtomicType*", run_map_keys},
    {"map:contains($map as map(*), $key as xs:anyAtomicType) as xs:boolean", run_map_contains},
    {"map:get($map as map(*), $key as xs:anyAtomicType) as item()*", run_map_get},
    {"map:find($items as item()*, $key as xs:anyAtomicType) as array(*)", run_map_find},
    {"map:put($map as map(*), $key as xs:anyAtomicType, $value as item()*) as map(*)", run_map_put},
    {"map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)", run_map_constructor},
    {"map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)", run_map_remove},
});

}  // namespace

std::span<const Builtin> map_builtins() { return kMapBuiltins; }

}  // namespace coppice::xquery
