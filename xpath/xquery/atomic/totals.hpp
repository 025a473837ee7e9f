// Running sums and extremes whose results do not depend on how their values were split into parts.
// `sum`, `avg`, `min` and `max` use them, and so do the workers' partial groups.
#pragma once

#include <optional>
#include <vector>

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

 private:
  void add_exact(const Item& value);
  double floating_total() const;

  std::optional<Item> exact_;  // the sum of the integers and decimals, or of the durations
  /// These three add up to the exact sum of the finite doubles. Each holds what was lost in
  /// rounding the one before it, and `rest_` stays empty unless magnitudes differ widely.
  double high_ = 0;
  double low_ = 0;
  std::vector<double> rest_;
  double special_ = -0.0;  // the sum of the infinities, NaNs and zeros, which gives a zero its sign
  std::optional<Type> floating_type_;  // the wider of double and float, if either was added
};

/// The least or the greatest value. Adding the result of one `Extreme` to another has the effect of
/// adding its values.
class Extreme {
 public:
  /// An untyped value counts as a double. One that has no order with the others is FORG0006.
  void add(const Item& value, bool greatest, const CompareRules& rules);
  /// Nothing if no value was added.
  std::optional<Item> result() const;

 private:
  std::optional<Item> best_;
  std::optional<Type> promotion_;  // the double, float or string type that the other values take
};

}  // namespace coppice::xquery
