// XQuery's arrays. An array item owns one of these, which never changes.
#pragma once

#include <cstddef>
#include <vector>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

class Array final : public Object {
 public:
  static Item of(std::vector<Items> members);

  std::size_t size() const;
  /// Counts from 0.
  Sequence member(std::size_t index) const;
  /// The member at an `xs:integer` position, from 1. One outside the array is FOAY0001.
  Sequence at(const Item& position) const;
};

}  // namespace coppice::xquery
