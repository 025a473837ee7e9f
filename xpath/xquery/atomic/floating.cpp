#include "xpath/xquery/atomic/floating.hpp"

#include <fast_float/fast_float.h>

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "xpath/characters.hpp"

namespace coppice::xquery {
namespace {

template <typename Number>
std::optional<double> parse_magnitude(std::string_view text) {
  Number value = 0;
  const auto result = fast_float::from_chars(text.begin(), text.end(), value);
  if (result.ptr != text.end()) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parse_floating(std::string_view text, Type type) {
  if (text.empty()) return std::nullopt;
  const bool is_negative = text.front() == '-';
  const std::string_view rest = text.substr(is_negative || text.front() == '+' ? 1 : 0);
  std::optional<double> magnitude;
  if (!rest.empty() && (xpath::is_digit(rest.front()) || rest.front() == '.')) {
    magnitude = type == Type::float_ ? parse_magnitude<float>(rest) : parse_magnitude<double>(rest);
  } else if (rest == "INF") {
    magnitude = std::numeric_limits<double>::infinity();
  } else if (text == "NaN") {
    magnitude = std::numeric_limits<double>::quiet_NaN();
  }
  return magnitude && is_negative ? -*magnitude : magnitude;
}

ShortestDigits shortest_digits(double value, Type type) {
  std::array<char, 32> buffer{};
  const auto write = [&buffer](auto magnitude) {
    return std::to_chars(buffer.begin(), buffer.end(), magnitude, std::chars_format::scientific);
  };
  value = std::abs(value);
  char* const end = (type == Type::float_ ? write(static_cast<float>(value)) : write(value)).ptr;
  const std::string_view text{buffer.begin(), end};
  const std::size_t e = text.find('e');
  ShortestDigits result{{text.front()}};
  if (e > 1) result.digits += text.substr(2, e - 2);
  std::from_chars(&text[text[e + 1] == '+' ? e + 2 : e + 1], end, result.exponent);
  return result;
}

void append_floating(double value, Type type, std::string& out) {
  if (std::isnan(value)) {
    out += "NaN";
    return;
  }
  if (std::signbit(value)) out += '-';
  if (std::isinf(value)) {
    out += "INF";
    return;
  }
  const auto [digits, exponent] = shortest_digits(value, type);
  if (exponent < -6 || exponent >= 6) {
    out.append(digits, 0, 1).append(".").append(digits.size() > 1 ? &digits[1] : "0");
    out.append("E").append(std::to_string(exponent));
  } else if (exponent < 0) {
    out.append("0.").append(-exponent - 1, '0').append(digits);
  } else if (const std::size_t whole = exponent + 1; digits.size() > whole) {
    out.append(digits, 0, whole).append(".").append(digits, whole);
  } else {
    out.append(digits).append(whole - digits.size(), '0');
  }
}

}  // namespace coppice::xquery
