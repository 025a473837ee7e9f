// XQuery's maps. A map item owns one of these, which never changes. Entries keep the order in which
// their keys were first written, so that a map can be a row of a table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "base/persistent_map.hpp"
#include "xpath/xquery/containers/hash_index.hpp"
#include "xpath/xquery/containers/sequence_list.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// A map is either plain, with its entries in a hash table, or a plain map and a tree of changes to
/// it. Maps share the nodes of those trees, so that `put` and `remove` take logarithmic time.
class Map final : public Object {
 public:
  struct Entry {
    Item key;
    Items value;
  };
  /// Two entries with the same key are XQDY0137.
  static Item of(std::vector<Entry> entries);

  std::size_t size() const { return size_; }
  std::optional<Sequence> find(const Item& key) const;
  void for_each(const std::function<void(const Item& key, Sequence value)>& visit) const;

  /// This map with the entry added at the end, or in the place of the one with the same key.
  Item put(const Item& key, Sequence value) const;
  /// Likewise, but the entry comes before all the others.
  Item put_first(const Item& key, Sequence value) const;
  Item remove(const Item& key) const;

 private:
  friend class MapBuilder;

  /// What has become of one key since the plain map.
  struct Change final : Object {
    Item key;
    std::optional<Items> value;           // none if the entry was removed
    std::int64_t order = 0;               // the plain map's entries have 0, 1, 2 and so on
    std::optional<std::size_t> replaced;  // the key's position in the plain map
  };
  using ChangeList = std::vector<Ref<const Change>>;
  /// The changes whose keys have one hash.
  struct Bucket final : Object {
    ChangeList changes;
  };

  const Map& plain() const { return plain_ ? *plain_ : *this; }
  /// Of a plain map.
  std::optional<std::size_t> position_of(const Item& key) const;
  const Change* change_of(const Item& key) const;
  Item changed(const Item& key, std::optional<Items> value, bool to_front) const;

  Items keys_;
  SequenceList values_;
  HashIndex index_;  // empty while the keys are few enough to be searched in turn

  Ref<const Map> plain_;
  PersistentMap<std::uint64_t, Ref<const Bucket>> changes_;
  /// How many changes led here. Orders beyond this distance from the plain map's are unused.
  std::int64_t steps_ = 0;
  std::size_t size_ = 0;
};

/// Collects the entries of one plain map.
class MapBuilder {
 public:
  /// Adds an entry, unless there is one with the same key: then it returns that one's position.
  std::optional<std::size_t> try_add(const Item& key, Sequence value);
  /// Adds an entry. A second one with the same key is XQDY0137.
  void add(const Item& key, Sequence value);
  void replace(std::size_t position, const Item& key, Sequence value);
  /// Appends items to an entry's value.
  void extend(std::size_t position, Sequence more);
  /// The builder must not be used afterwards.
  Item finish();

 private:
  Ref<Map> map_ = make_ref<Map>();
  std::map<std::size_t, Items> revised_;  // the values that have changed since they were added
};

}  // namespace coppice::xquery
