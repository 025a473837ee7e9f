#include <gtest/gtest.h>

#include <algorithm>

#include "base/seeded_random.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"

namespace coppice::xquery {
namespace {

using Numbers = std::vector<std::int64_t>;

Numbers numbers_in(Sequence items) {
  Numbers numbers;
  for (const Item& item : items) numbers.push_back(item.integer());
  return numbers;
}

Items random_value(SeededRandom& random) {
  Items value(random.percent(80) ? 1 : random.below(20));
  for (Item& item : value) item = Item::of_integer(static_cast<std::int64_t>(random.below(1000)));
  return value;
}

/// Mostly the latest, so that chains of changes grow long, and sometimes an earlier one.
std::size_t random_version(SeededRandom& random, std::size_t versions) {
  return random.percent(97) ? versions - 1 : random.below(versions);
}

TEST(Array, EveryVersionEqualsItsModel) {
  SeededRandom random(1);
  std::vector<std::pair<Item, std::vector<Numbers>>> versions{{Array::of({}), {}}};
  while (versions.size() < 1500) {
    auto [item, model] = versions[random_version(random, versions.size())];
    const auto& array = item.object<Array>();
    const std::size_t first = random.percent(30) ? model.size() : random.below(model.size() + 1);
    const auto at = model.begin() + static_cast<std::ptrdiff_t>(first);
    if (random.percent(5) || model.size() > 400) {
      const std::size_t count = random.below(model.size() - first + 1);
      item = array.slice(first, count);
      model = std::vector(at, at + static_cast<std::ptrdiff_t>(count));
    } else if (random.percent(10)) {
      const auto& [other, other_model] = versions[random.below(versions.size())];
      item = Array::join(Items{item, other});
      model.insert(model.end(), other_model.begin(), other_model.end());
    } else {
      const Items member = random_value(random);
      const bool replaces = first < model.size() && random.percent(50);
      item = array.spliced(first, replaces ? 1 : 0, member);
      model.insert(replaces ? model.erase(at) : at, numbers_in(member));
    }
    versions.emplace_back(item, model);
  }
  for (const auto& [item, model] : versions) {
    ASSERT_EQ(item.object<Array>().size(), model.size());
    for (std::size_t index = 0; index < model.size(); ++index) {
      ASSERT_EQ(numbers_in(item.object<Array>().member(index)), model[index]);
    }
  }
}

TEST(Map, EveryVersionEqualsItsModelInOrder) {
  using Model = std::vector<std::pair<std::int64_t, Numbers>>;
  SeededRandom random(2);
  std::vector<std::pair<Item, Model>> versions{{Map::of({}), {}}};
  while (versions.size() < 1500) {
    auto [item, model] = versions[random_version(random, versions.size())];
    const auto& map = item.object<Map>();
    const Item key = Item::of_integer(static_cast<std::int64_t>(random.below(40)));
    const Items value = random_value(random);
    const auto old = std::ranges::find(model, key.integer(), &Model::value_type::first);
    ASSERT_EQ(map.find(key).has_value(), old != model.end());
    if (random.percent(5)) {
      MapBuilder copy;
      map.for_each([&](const Item& held, Sequence items) { copy.add(held, items); });
      item = copy.finish();
    } else if (random.percent(40)) {
      if (old != model.end()) model.erase(old);
      const bool removes = random.percent(70);
      item = removes ? map.remove(key) : map.put_first(key, value);
      if (!removes) model.emplace(model.begin(), key.integer(), numbers_in(value));
    } else {
      item = map.put(key, value);
      if (old != model.end()) old->second = numbers_in(value);
      if (old == model.end()) model.emplace_back(key.integer(), numbers_in(value));
    }
    versions.emplace_back(item, model);
  }
  for (const auto& [item, model] : versions) {
    const auto& map = item.object<Map>();
    Model entries;
    map.for_each([&](const Item& key, Sequence /*value*/) {
      entries.emplace_back(key.integer(), numbers_in(map.find(key).value()));
    });
    ASSERT_EQ(entries, model);
    ASSERT_EQ(map.size(), model.size());
  }
}

TEST(Containers, AChangeSharesTheEarlierValues) {
  const Items value{Item::of_integer(7)};
  Item array = Array::of({});
  Item map = Map::of({});
  const Item* member = nullptr;
  const Item* entry = nullptr;
  for (std::int64_t step = 0; step < 20'000; ++step) {
    array = array.object<Array>().spliced(static_cast<std::size_t>(step), 0, value);
    map = map.object<Map>().put(Item::of_integer(step), value);
    if (step != 100) continue;
    member = array.object<Array>().member(50).data();
    entry = map.object<Map>().find(Item::of_integer(50))->data();
  }
  EXPECT_EQ(array.object<Array>().member(50).data(), member);
  EXPECT_EQ(map.object<Map>().find(Item::of_double(50))->data(), entry);
}

}  // namespace
}  // namespace coppice::xquery
