// XQuery's maps. A map item owns one of these, which never changes. Entries keep the order in which
// their keys were first written, so that a map can be a row of a table.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

class Map final : public Object {
 public:
  struct Entry {
    Item key;
    Items value;
  };
  /// Two entries with the same key are XQDY0137.
  static Item of(std::vector<Entry> entries);

  std::size_t size() const;
  std::optional<Sequence> find(const Item& key) const;
  void for_each(const std::function<void(const Item& key, Sequence value)>& visit) const;
};

}  // namespace coppice::xquery
