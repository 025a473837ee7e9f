#include "xpath/number.hpp"

#include <fast_float/fast_float.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>

#include "xpath/characters.hpp"

namespace coppice::xpath {
namespace {

/// Integers of this many digits, and these powers, are exact as doubles. So their quotient is
/// correctly rounded.
constexpr std::size_t kExactDigits = 15;
constexpr std::array<double, kExactDigits + 1> kPowersOfTen = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/// `value` must be finite and positive.
std::string format_magnitude(double value) {
  std::array<char, 32> buffer{};
  char* const end =
      std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr;
  const std::string_view scientific(buffer.begin(), end);
  const std::size_t e = scientific.find('e');
  std::size_t exponent = 0;
  std::from_chars(&scientific[e + 2], end, exponent);

  std::string digits(scientific.substr(0, e));
  if (digits.size() > 1) digits.erase(1, 1);
  if (scientific[e + 1] == '-') return "0." + std::string(exponent - 1, '0') + digits;
  if (digits.size() > exponent + 1) {
    digits.insert(exponent + 1, 1, '.');
  } else {
    digits.resize(exponent + 1, '0');
  }
  return digits;
}

}  // namespace

double to_number(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);

  std::uint64_t mantissa = 0;
  std::size_t at = 0;
  const auto read_digits = [&] {
    const std::size_t start = at;
    for (; at < text.size() && is_digit(text[at]); ++at) {
      mantissa = mantissa * 10 + static_cast<std::uint64_t>(text[at] - '0');
    }
    return at - start;
  };
  const std::size_t whole = read_digits();
  std::size_t fraction = 0;
  if (at < text.size() && text[at] == '.') {
    ++at;
    fraction = read_digits();
  }
  if (at != text.size() || whole + fraction == 0) return std::numeric_limits<double>::quiet_NaN();

  double value = 0;
  if (whole + fraction <= kExactDigits) {
    value = static_cast<double>(mantissa) / kPowersOfTen[fraction];
  } else {
    fast_float::from_chars(text.data(), text.data() + text.size(), value);
  }
  return negative ? -value : value;
}

std::string format_number(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  if (value == 0) return "0";
  std::string text = format_magnitude(std::abs(value));
  if (value < 0) text.insert(0, 1, '-');
  return text;
}

double round_half_up(double value) {
  // floor(value + 0.5) is wrong where the sum itself rounds, as just below one half.
  const double below = std::floor(value);
  return std::copysign(value - below >= 0.5 ? below + 1 : below, value);
}

}  // namespace coppice::xpath
