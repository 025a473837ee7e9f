#include "xpath/xquery/containers/map.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr std::size_t kFewKeys = 8;

}  // namespace

Item Map::of(std::vector<Entry> entries) {
  MapBuilder builder;
  for (Entry& entry : entries) builder.add(entry.key, std::exchange(entry.value, {}));
  return builder.finish();
}

std::optional<Sequence> Map::find(const Item& key) const {
  if (const Change* change = change_of(key)) return change->value;
  const std::optional<std::size_t> position = plain().position_of(key);
  return position ? std::optional(plain().values_[*position]) : std::nullopt;
}

void Map::for_each(const std::function<void(const Item& key, Sequence value)>& visit) const {
  const Map& base = plain();
  std::vector<const Change*> live;
  std::vector<bool> is_replaced(plain_ ? base.size_ : 0);
  for (const auto& [hash, bucket] : changes_) {
    for (const Ref<const Change>& change : bucket->changes) {
      if (change->value) live.push_back(change.get());
      if (change->replaced) is_replaced[*change->replaced] = true;
    }
  }
  std::ranges::sort(live, {}, &Change::order);
  checkpoint_after(base.size_ + live.size());
  auto next = live.begin();
  for (std::size_t position = 0; position < base.size_; ++position) {
    for (; next != live.end() && (*next)->order < static_cast<std::int64_t>(position); ++next) {
      visit((*next)->key, *(*next)->value);
    }
    if (!plain_ || !is_replaced[position]) visit(base.keys_[position], base.values_[position]);
  }
  for (; next != live.end(); ++next) visit((*next)->key, *(*next)->value);
}

Item Map::put(const Item& key, Sequence value) const {
  if (plain_ || size_ >= kFewKeys || values_.items_of(0, size_).size() > 2 * kFewKeys) {
    return changed(key, Items(value.begin(), value.end()), false);
  }
  const std::size_t same = position_of(key).value_or(size_);
  const auto copy = make_ref<Map>();
  copy->size_ = std::max(size_, same + 1);
  copy->keys_.reserve(copy->size_);
  copy->values_.reserve(copy->size_);
  for (std::size_t position = 0; position < copy->size_; ++position) {
    copy->keys_.push_back(position == same ? key : keys_[position]);
    copy->values_.push_back(position == same ? value : values_[position]);
  }
  return Item::of_object(Type::map, copy);
}

Item Map::put_first(const Item& key, Sequence value) const {
  return changed(key, Items(value.begin(), value.end()), true);
}

Item Map::remove(const Item& key) const {
  if (!find(key)) return Item::of_object(Type::map, Ref<const Object>(this));
  return changed(key, std::nullopt, false);
}

std::optional<std::size_t> Map::position_of(const Item& key) const {
  const auto is_wanted = [&](std::size_t position) { return same_key(keys_[position], key); };
  if (!index_.empty()) return index_.find(hash_key(key), is_wanted);
  for (std::size_t position = 0; position < keys_.size(); ++position) {
    if (is_wanted(position)) return position;
  }
  return std::nullopt;
}

const Map::Change* Map::change_of(const Item& key) const {
  const Ref<const Bucket>* bucket = changes_.empty() ? nullptr : changes_.find(hash_key(key));
  if (bucket == nullptr) return nullptr;
  for (const Ref<const Change>& change : (*bucket)->changes) {
    if (same_key(change->key, key)) return change.get();
  }
  return nullptr;
}

Item Map::changed(const Item& key, std::optional<Items> value, bool to_front) const {
  const Change* earlier = change_of(key);
  const auto change = make_ref<Change>();
  change->key = key;
  change->value = std::move(value);
  change->replaced = earlier != nullptr ? earlier->replaced : plain().position_of(key);
  const bool existed =
      earlier != nullptr ? earlier->value.has_value() : change->replaced.has_value();
  if (to_front) {
    change->order = -steps_ - 1;
  } else if (!existed) {
    change->order = static_cast<std::int64_t>(plain().size_) + steps_;
  } else {
    change->order =
        earlier != nullptr ? earlier->order : static_cast<std::int64_t>(*change->replaced);
  }

  const std::uint64_t hash = hash_key(key);
  const auto bucket = make_ref<Bucket>();
  if (const Ref<const Bucket>* old = changes_.find(hash)) bucket->changes = (*old)->changes;
  std::erase_if(bucket->changes, [&](const auto& other) { return other.get() == earlier; });
  if (change->value || change->replaced) bucket->changes.emplace_back(change);

  const auto map = make_ref<Map>();
  map->plain_ = Ref(&plain());
  map->changes_ = changes_;
  if (bucket->changes.empty()) {
    map->changes_.erase(hash);
  } else {
    map->changes_.set(hash, bucket);
  }
  map->steps_ = steps_ + 1;
  map->size_ = size_ + (change->value ? 1 : 0) - (existed ? 1 : 0);
  return Item::of_object(Type::map, map);
}

std::optional<std::size_t> MapBuilder::try_add(const Item& key, Sequence value) {
  if (const std::optional<std::size_t> same = map_->position_of(key)) return same;
  checkpoint_after(1 + value.size());
  if (map_->size_ == 0) {
    map_->keys_.reserve(kFewKeys / 2);
    map_->values_.reserve(kFewKeys / 2);
  }
  if (map_->size_ == kFewKeys) {
    for (const Item& held : map_->keys_) map_->index_.push_back(hash_key(held));
  }
  if (map_->size_ >= kFewKeys) map_->index_.push_back(hash_key(key));
  map_->keys_.push_back(key);
  map_->values_.push_back(value);
  ++map_->size_;
  return std::nullopt;
}

void MapBuilder::add(const Item& key, Sequence value) {
  if (!try_add(key, value)) return;
  fail("XQDY0137", formatted("a map has two entries whose key is {}", describe(key)),
       "Use map:merge() with its option 'duplicates' to choose between them.");
}

void MapBuilder::replace(std::size_t position, const Item& key, Sequence value) {
  map_->keys_[position] = key;
  revised_[position].assign(value.begin(), value.end());
}

void MapBuilder::extend(std::size_t position, Sequence more) {
  const Sequence first = map_->values_[position];
  Items& value = revised_.try_emplace(position, first.begin(), first.end()).first->second;
  value.insert(value.end(), more.begin(), more.end());
}

Item MapBuilder::finish() {
  if (!revised_.empty()) {
    SequenceList values;
    for (std::size_t position = 0; position < map_->size_; ++position) {
      const auto revised = revised_.find(position);
      values.push_back(revised == revised_.end() ? map_->values_[position] : revised->second);
    }
    map_->values_ = std::move(values);
  }
  return Item::of_object(Type::map, std::exchange(map_, {}));
}

}  // namespace coppice::xquery
