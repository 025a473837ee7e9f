// Exact numbers: `xs:decimal`, and `xs:integer` with its subtypes. Everyday values lie in an item's
// bits and are computed in machine words here. Longer ones go to big_decimal.hpp.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/operators.hpp"

namespace coppice::xquery {

using Int128 = __int128_t;

/// The number `coefficient / 10^scale`. An item's bits hold one if the coefficient fits 96 bits, or
/// 64 for an integer, and the scale is at most `kLargestSmallScale`. There, no zero ends the
/// fraction.
struct SmallDecimal {
  Int128 coefficient = 0;
  int scale = 0;
};
inline constexpr int kLargestSmallScale = 38;

/// The most digits that an exact number may have. More is FOAR0002.
inline constexpr std::int64_t kMostDigits = 1'000'000;

/// Of an exact number that has no bytes.
inline SmallDecimal small_decimal_of(const Item& number) {
  const Item::Bits bits = number.bits();
  return {Int128{static_cast<std::int32_t>(bits.extra)} * (Int128{1} << 64) + bits.word, bits.tag};
}
/// The scale must not be negative, and must be zero for an integer type.
Item exact_item(SmallDecimal value, Type type = Type::decimal);
/// The same value under another exact type. For an integer type it must have no fraction.
Item exact_as(const Item& number, Type type);

/// Reads the lexical form of `type`, which is `xs:decimal` or `xs:integer`, with no whitespace.
std::optional<Item> parse_exact(std::string_view text, Type type);
void append_exact(const Item& number, std::string& out);

/// The decimal that equals a finite double, with all of its digits.
Item exact_of_double(double value);
/// How many digits that decimal has after its point.
int exact_fraction_digits(double value);
double exact_to_double(const Item& number);
float exact_to_float(const Item& number);
/// An integer's value, or the nearest that fits.
std::int64_t clamped_integer(const Item& integer);

/// -1, 0 or 1.
int exact_sign(const Item& number);
std::strong_ordering compare_exact(const Item& left, const Item& right);
/// A zero divisor is FOAR0001. `div` rounds to `quotient_scale` digits after the point.
Item calculate_exact(const Item& left, Arithmetic operation, const Item& right);
/// 18 places, and more if the dividend has more places than the divisor.
constexpr int quotient_scale(int dividend_scale, int divisor_scale) {
  return 18 + (dividend_scale > divisor_scale ? dividend_scale - divisor_scale : 0);
}

enum class Rounding : std::uint8_t { floor, ceiling, toward_zero, half_up, half_to_even };

/// Whether a quotient that was cut towards zero, and left a remainder, must move away from zero.
/// `to_half` compares the remainder with half of the divisor.
constexpr bool rounds_away(Rounding rounding, bool is_negative, std::strong_ordering to_half,
                           bool is_odd) {
  switch (rounding) {
    case Rounding::floor: return is_negative;
    case Rounding::ceiling: return !is_negative;
    case Rounding::toward_zero: return false;
    case Rounding::half_up: return std::is_gt(to_half) || (std::is_eq(to_half) && !is_negative);
    case Rounding::half_to_even: return std::is_gt(to_half) || (std::is_eq(to_half) && is_odd);
  }
  return false;
}

/// Rounds to `places` digits after the point, or before it if that is negative. The result is an
/// `xs:integer` if the argument is an integer, and an `xs:decimal` otherwise.
Item round_exact(const Item& number, std::int64_t places, Rounding rounding);

}  // namespace coppice::xquery
