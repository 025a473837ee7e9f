// A place in a short text, with the steps that the readers of dates, durations and pictures share.
// A step that does not match takes nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "xpath/characters.hpp"

namespace coppice::xquery {

/// `text` without XML's whitespace at its ends.
constexpr std::string_view without_outer_space(std::string_view text) {
  while (!text.empty() && xpath::is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && xpath::is_space(text.back())) text.remove_suffix(1);
  return text;
}

struct TextCursor {
  std::string_view rest;

  bool at_end() const { return rest.empty(); }
  bool take(char wanted) {
    if (!rest.starts_with(wanted)) return false;
    rest.remove_prefix(1);
    return true;
  }
  /// The run of characters that pass `test`, which may be empty.
  std::string_view take_while(auto test) {
    std::size_t count = 0;
    while (count < rest.size() && test(rest[count])) ++count;
    const std::string_view run = rest.substr(0, count);
    rest.remove_prefix(count);
    return run;
  }
  std::string_view take_digits() { return take_while(xpath::is_digit); }
  /// Takes exactly two digits, whatever follows them.
  bool take_two_digits(int& value) {
    if (rest.size() < 2 || !xpath::is_digit(rest[0]) || !xpath::is_digit(rest[1])) return false;
    value = (rest[0] - '0') * 10 + (rest[1] - '0');
    rest.remove_prefix(2);
    return true;
  }
};

/// The value of a run of digits, or `most` if it is greater. Ten times `most` must fit the type.
template <typename Number>
constexpr Number value_of_digits(std::string_view digits, Number most) {
  Number value = 0;
  for (const char digit : digits) {
    value = value * 10 + (digit - '0');
    if (value > most) return most;
  }
  return value;
}

/// The digits after the point of a number of seconds, as nanoseconds. Finer digits are dropped.
constexpr std::int32_t nanoseconds_of_digits(std::string_view digits) {
  std::int32_t value = 0;
  for (std::size_t at = 0; at < 9; ++at) {
    value = value * 10 + (at < digits.size() ? digits[at] - '0' : 0);
  }
  return value;
}

}  // namespace coppice::xquery
