#include "xpath/xquery/library/pictures/digit_pattern.hpp"

#include <unicode/uchar.h>

#include <algorithm>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/unicode.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

bool is_decimal_digit(char32_t c) { return u_isdigit(static_cast<UChar32>(c)) != 0; }

bool is_letter_or_number(char32_t c) {
  return (U_GET_GC_MASK(static_cast<UChar32>(c)) & (U_GC_L_MASK | U_GC_N_MASK)) != 0;
}

/// The distance between a pattern's separators if they repeat, and otherwise zero.
std::size_t regular_interval(const DigitPattern& pattern) {
  if (pattern.separators.empty()) return 0;
  const auto [interval, character] = pattern.separators.front();
  std::size_t next = interval;
  for (const DigitPattern::Separator& separator : pattern.separators) {
    if (separator.position != next || separator.character != character) return 0;
    next += interval;
  }
  return next >= pattern.mandatory + pattern.optional ? interval : 0;
}

}  // namespace

std::u32string code_points_of(std::string_view text) {
  std::u32string code_points;
  for (std::size_t at = 0; at < text.size();) code_points += xpath::next_code_point(text, at);
  return code_points;
}

std::string utf8_of(std::u32string_view code_points) {
  std::string text;
  for (const char32_t c : code_points) xpath::append_code_point(c, text);
  return text;
}

void PictureSource::reject(std::string_view cause) const {
  fail(error_code, formatted("the picture {} is not valid: {}", quoted_excerpt(text), cause),
       formatted("A picture looks like {}.", example));
}

void DigitPattern::append_whole(std::string_view digits, std::string& out) const {
  const std::size_t interval = regular_interval(*this);
  const std::size_t count = std::max(digits.size(), mandatory);
  auto next = std::ranges::find_if(separators.rbegin(), separators.rend(),
                                   [count](const Separator& one) { return one.position < count; });
  for (std::size_t left = count; left > 0;) {
    xpath::append_code_point(zero + (left > digits.size() ? 0 : digits[digits.size() - left] - '0'),
                             out);
    if (--left == 0) break;
    if (interval != 0) {
      if (left % interval == 0) xpath::append_code_point(separators.front().character, out);
    } else if (next != separators.rend() && next->position == left) {
      xpath::append_code_point((next++)->character, out);
    }
  }
}

void DigitPattern::append_fraction(std::string_view digits, std::string& out) const {
  auto next = separators.begin();
  for (std::size_t at = 0; at < std::max(digits.size(), mandatory); ++at) {
    if (next != separators.end() && next->position == at) {
      xpath::append_code_point((next++)->character, out);
    }
    xpath::append_code_point(zero + (at < digits.size() ? digits[at] - '0' : 0), out);
  }
}

std::optional<DigitPattern> parse_digit_pattern(std::u32string_view token,
                                                const PictureSource& source) {
  const auto digit = std::ranges::find_if(token, is_decimal_digit);
  if (digit == token.end()) return std::nullopt;
  DigitPattern pattern{.zero = *digit - u_charDigitValue(static_cast<UChar32>(*digit)),
                       .mandatory = 0};
  for (std::size_t left = token.size(); left > 0; --left) {
    const char32_t c = token[left - 1];
    const std::size_t position = pattern.mandatory + pattern.optional;
    if (c == U'#') {
      ++pattern.optional;
    } else if (is_decimal_digit(c)) {
      if (c - pattern.zero > 9) source.reject("it mixes digits of two scripts");
      if (pattern.optional > 0) source.reject("a # stands on the wrong side of a digit");
      ++pattern.mandatory;
    } else if (is_letter_or_number(c)) {
      source.reject("a letter stands among its digits");
    } else if (position == 0 || left == 1 ||
               (!pattern.separators.empty() && pattern.separators.back().position == position)) {
      source.reject("a separator must stand between two digits");
    } else {
      pattern.separators.push_back({position, c});
    }
  }
  return pattern;
}

}  // namespace coppice::xquery
