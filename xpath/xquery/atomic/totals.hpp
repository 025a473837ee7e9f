// Running sums and extremes whose results do not depend on how their values were split into parts.
// `sum`, `avg`, `min` and `max` use them, and so do the workers' partial groups.
#pragma once

#include <memory>
#include <optional>

#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// Adds doubles exactly, and rounds once. It is small, since each group has one.
class Sum {
 public:
  /// An untyped value counts as a double. One that cannot be added to the others is FORG0006.
  void add(const Item& value);
  /// Nothing if no value was added.
  std::optional<Item> total() const;
  /// Appends a few values that, added to another `Sum`, have the effect of all those added here.
  void append_parts(Items& out) const;
};

/// The least or the greatest value. Adding the result of one `Extreme` to another has the effect of
/// adding its values.
class Extreme {
 public:
  /// An untyped value counts as a double. One that has no order with the others is FORG0006.
  void add(const Item& value, bool greatest, const CompareRules& rules);
  /// Nothing if no value was added.
  std::optional<Item> result() const;
};

}  // namespace coppice::xquery
