#include "xpath/xquery/atomic/decimal.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/big_decimal.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr auto kTens = [] {
  std::array<Int128, kLargestSmallScale + 1> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index)
    powers[index] = powers[index - 1] * 10;
  return powers;
}();

bool fits_word(Int128 value) { return value == static_cast<std::int64_t>(value); }
Int128 magnitude_of(Int128 value) { return value < 0 ? -value : value; }

/// Multiplies by a power of ten. It is false if the product would leave no room for a sum.
bool shift_left(Int128& value, int digits) {
  constexpr Int128 kRoom = Int128{1} << 125;
  return digits == 0 ||
         (digits <= kLargestSmallScale && !__builtin_mul_overflow(value, kTens[digits], &value) &&
          value < kRoom && value > -kRoom);
}

/// Gives both numbers the larger of their scales, if they still fit then.
bool align_small(SmallDecimal& one, SmallDecimal& other) {
  SmallDecimal& coarse = one.scale < other.scale ? one : other;
  const int scale = std::max(one.scale, other.scale);
  const int digits = scale - std::exchange(coarse.scale, scale);
  return shift_left(coarse.coefficient, digits);
}

Int128 small_quotient(Int128 dividend, Int128 divisor, Rounding rounding) {
  const Int128 quotient = dividend / divisor;
  const Int128 remainder = magnitude_of(dividend - quotient * divisor);
  const bool is_negative = (dividend < 0) != (divisor < 0);
  if (remainder == 0 ||
      !rounds_away(rounding, is_negative, remainder <=> magnitude_of(divisor) - remainder,
                   (quotient & 1) != 0)) {
    return quotient;
  }
  return is_negative ? quotient - 1 : quotient + 1;
}

/// Nothing if a step does not fit 128 bits, or if a quotient needs more places to show at all.
std::optional<SmallDecimal> small_calculate(SmallDecimal one, Arithmetic operation,
                                            SmallDecimal other) {
  if (operation == Arithmetic::multiply) {
    Int128 product = 0;
    if (__builtin_mul_overflow(one.coefficient, other.coefficient, &product)) return std::nullopt;
    return SmallDecimal{product, one.scale + other.scale};
  }
  if (operation == Arithmetic::divide) {
    const int scale = quotient_scale(one.scale, other.scale);
    if (!shift_left(one.coefficient, scale - one.scale + other.scale)) return std::nullopt;
    const Int128 quotient =
        small_quotient(one.coefficient, other.coefficient, Rounding::half_to_even);
    if (quotient == 0 && one.coefficient != 0) return std::nullopt;
    return SmallDecimal{quotient, scale};
  }
  if (!align_small(one, other)) return std::nullopt;
  switch (operation) {
    case Arithmetic::add: return SmallDecimal{one.coefficient + other.coefficient, one.scale};
    case Arithmetic::subtract: return SmallDecimal{one.coefficient - other.coefficient, one.scale};
    case Arithmetic::modulo: return SmallDecimal{one.coefficient % other.coefficient, one.scale};
    default: return SmallDecimal{one.coefficient / other.coefficient, 0};
  }
}

void strip_fraction_zeros(SmallDecimal& value) {
  // Division of 128 bits is slow, so it goes on in 64 as soon as it can.
  for (const int digits : {8, 1}) {
    while (value.scale >= digits && !fits_word(value.coefficient) &&
           value.coefficient % kTens[digits] == 0) {
      value = {value.coefficient / kTens[digits], value.scale - digits};
    }
  }
  if (!fits_word(value.coefficient)) return;
  auto word = static_cast<std::int64_t>(value.coefficient);
  for (; value.scale > 0 && word % 10 == 0; --value.scale) word /= 10;
  value.coefficient = word;
}

void append_with_point(bool is_negative, std::string_view digits, std::size_t scale,
                       std::string& out) {
  if (is_negative) out += '-';
  if (scale >= digits.size()) {
    out.append("0.").append(scale - digits.size(), '0').append(digits);
    return;
  }
  out += digits.substr(0, digits.size() - scale);
  if (scale > 0) out.append(".").append(digits.substr(digits.size() - scale));
}

std::string exact_text(const Item& number) {
  std::string text;
  append_exact(number, text);
  return text;
}

}  // namespace

Item exact_item(SmallDecimal value, Type type) {
  if (value.scale > 0) strip_fraction_zeros(value);
  const auto word = static_cast<std::int64_t>(value.coefficient);
  // The word is signed, so the high part is zero for every coefficient that fits it alone.
  const Int128 high = (value.coefficient >> 64) + (word < 0 ? 1 : 0);
  const bool fits = type == Type::decimal ? high == static_cast<std::int32_t>(high) : high == 0;
  if (!fits || value.scale > kLargestSmallScale) return big_item(value, type);
  return Item::of_bits(
      type, {word, static_cast<std::uint32_t>(high), static_cast<std::int16_t>(value.scale)});
}

Item exact_as(const Item& number, Type type) {
  return number.has_bytes() ? big_as(number, type) : exact_item(small_decimal_of(number), type);
}

std::optional<Item> parse_exact(std::string_view text, Type type) {
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  __uint128_t magnitude = 0;
  std::size_t point = std::string_view::npos;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (xpath::is_digit(text[at])) {
      magnitude = magnitude * 10 + static_cast<unsigned>(text[at] - '0');
    } else if (text[at] == '.' && type == Type::decimal && point == std::string_view::npos) {
      point = at;
    } else {
      return std::nullopt;
    }
  }
  const bool has_point = point != std::string_view::npos;
  const std::size_t count = text.size() - (has_point ? 1 : 0);
  if (count == 0 || count > kMostDigits) return std::nullopt;
  const auto scale = static_cast<int>(has_point ? count - point : 0);
  if (count <= kLargestSmallScale) {
    const auto coefficient = static_cast<Int128>(magnitude);
    return exact_item({is_negative ? -coefficient : coefficient, scale}, type);
  }
  DecimalDigits number{is_negative, std::string{text}, scale};
  if (has_point) number.digits.erase(point, 1);
  return big_item(number, type);
}

void append_exact(const Item& number, std::string& out) {
  if (number.has_bytes()) {
    const DecimalDigits big = big_digits(number);
    return append_with_point(big.is_negative, big.digits, big.scale, out);
  }
  const SmallDecimal value = small_decimal_of(number);
  std::array<char, 40> buffer{};
  char* start = buffer.end();
  Int128 rest = magnitude_of(value.coefficient);
  for (; !fits_word(rest); rest /= 10) *--start = static_cast<char>('0' + rest % 10);
  auto word = static_cast<std::uint64_t>(rest);
  do {
    *--start = static_cast<char>('0' + word % 10);
    word /= 10;
  } while (word != 0);
  append_with_point(value.coefficient < 0, {start, buffer.end()}, value.scale, out);
}

int exact_fraction_digits(double value) {
  if (value == 0) return 0;
  // Each binary place after the point takes one decimal place.
  int exponent = 0;
  const auto mantissa =
      static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(value), &exponent), 53));
  return std::max(0, 53 - exponent - std::countr_zero(mantissa));
}

Item exact_of_double(double value) {
  if (std::abs(value) < 9e18 && value == std::trunc(value)) {
    return Item::of_bits(Type::decimal, {static_cast<std::int64_t>(value)});
  }
  std::array<char, 1100> buffer{};  // the least double has 1,074 places
  char* const end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::fixed,
                                  exact_fraction_digits(value))
                        .ptr;
  return *parse_exact({buffer.begin(), end}, Type::decimal);
}

double exact_to_double(const Item& number) {
  if (!number.has_bytes() && number.bits().extra == 0) {
    const std::int64_t word = number.integer();
    const int scale = number.bits().tag;
    if (scale == 0) return static_cast<double>(word);
    // Both operands are exact as doubles, so their quotient is correctly rounded.
    if (scale <= 18 && magnitude_of(word) < Int128{1} << 53) {
      return static_cast<double>(word) /
             static_cast<double>(static_cast<std::int64_t>(kTens[scale]));
    }
  }
  return *parse_floating(exact_text(number), Type::double_);
}

float exact_to_float(const Item& number) {
  return static_cast<float>(*parse_floating(exact_text(number), Type::float_));
}

std::int64_t clamped_integer(const Item& integer) {
  using Limits = std::numeric_limits<std::int64_t>;
  if (!integer.has_bytes()) return integer.integer();
  return big_is_negative(integer) ? Limits::min() : Limits::max();
}

int exact_sign(const Item& number) {
  if (number.has_bytes()) return big_is_negative(number) ? -1 : 1;
  const Int128 coefficient = small_decimal_of(number).coefficient;
  if (coefficient == 0) return 0;
  return coefficient < 0 ? -1 : 1;
}

std::strong_ordering compare_exact(const Item& left, const Item& right) {
  if (!left.has_bytes() && !right.has_bytes()) {
    SmallDecimal one = small_decimal_of(left);
    SmallDecimal other = small_decimal_of(right);
    if (align_small(one, other)) return one.coefficient <=> other.coefficient;
  }
  return big_compare(left, right);
}

Item calculate_exact(const Item& left, Arithmetic operation, const Item& right) {
  if (operation >= Arithmetic::divide && exact_sign(right) == 0) {
    fail("FOAR0001", "division by zero", "Test the divisor first, as in `if ($n = 0) then ...`.");
  }
  const bool gives_integer =
      operation == Arithmetic::integer_divide ||
      (operation != Arithmetic::divide && is_integer(left.type()) && is_integer(right.type()));
  const Type type = gives_integer ? Type::integer : Type::decimal;
  if (!left.has_bytes() && !right.has_bytes()) {
    const auto result = small_calculate(small_decimal_of(left), operation, small_decimal_of(right));
    if (result) return exact_item(*result, type);
  }
  return big_calculate(left, operation, right, type);
}

Item round_exact(const Item& number, std::int64_t places, Rounding rounding) {
  const Type type = is_integer(number.type()) ? Type::integer : Type::decimal;
  if (number.has_bytes()) return big_round(number, places, rounding, type);
  const SmallDecimal value = small_decimal_of(number);
  if (places >= value.scale) return number.retyped(type);
  if (places < value.scale - kLargestSmallScale) return big_round(number, places, rounding, type);
  const Int128 units = small_quotient(value.coefficient, kTens[value.scale - places], rounding);
  if (places < 0) return exact_item({units * kTens[-places], 0}, type);
  return exact_item({units, static_cast<int>(places)}, type);
}

}  // namespace coppice::xquery
