// XQuery's arithmetic on numbers, dates, times and durations. Integers and decimals are exact.
#pragma once

#include <cstdint>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/operators.hpp"

namespace coppice::xquery {

/// An untyped operand counts as a double. `zone_minutes` is the implicit time zone.
Item calculate(const Item& left, Arithmetic operation, const Item& right,
               std::int16_t zone_minutes);

}  // namespace coppice::xquery
