// The exact numbers that do not fit machine words, on Boost.Multiprecision. Only decimal.cpp calls
// these. They take exact items of either form, and give the form that suits the result.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/atomic/decimal.hpp"

namespace coppice::xquery {

/// A big number as a sign, its coefficient's digits, and how many of those follow the point.
struct DecimalDigits {
  bool is_negative = false;
  std::string digits;
  int scale = 0;
};

/// A number that is too long for an item's bits, with no zero at the end of its fraction.
Item big_item(SmallDecimal value, Type type);
Item big_item(const DecimalDigits& number, Type type);
DecimalDigits big_digits(const Item& number);
Item big_as(const Item& number, Type type);

/// Of a number that has bytes, and so is not zero.
bool big_is_negative(const Item& number);
std::strong_ordering big_compare(const Item& left, const Item& right);
/// A divisor must not be zero.
Item big_calculate(const Item& left, Arithmetic operation, const Item& right, Type type);
Item big_round(const Item& number, std::int64_t places, Rounding rounding, Type type);

}  // namespace coppice::xquery
