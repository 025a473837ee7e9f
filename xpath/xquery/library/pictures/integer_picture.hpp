// The pictures of `format-integer`: digits, letters, Roman numerals and words, as cardinals or as
// ordinals. `format-date` writes its numbers with these too.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "xpath/xquery/library/pictures/digit_pattern.hpp"
#include "xpath/xquery/library/pictures/language.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

struct IntegerPicture {
  enum class Kind : std::uint8_t {
    digits,
    letters,  // of the alphabet that starts at `first`
    symbols,  // one character for each number up to 20, from `first` on
    roman,
    words,
    kanji,
  };

  Kind kind = Kind::digits;
  DigitPattern digits;  // also for a number that another kind cannot show
  char32_t first = 0;
  LetterCase letter_case = LetterCase::lower;
  bool is_ordinal = false;
  std::string variation;  // what stands in brackets after `o` or `c`
};

/// Reads the part of a picture that says which numerals to use. One that is unknown stands for `1`.
IntegerPicture parse_format_token(std::string_view token, const PictureSource& source);
/// Reads the part that follows it, such as `o(-er)`. It is false if `text` is no such modifier.
bool read_format_modifier(std::string_view text, IntegerPicture& picture);
/// Reads both parts, which a semicolon separates. A fault is FODF1310.
IntegerPicture parse_integer_picture(std::string_view text);

std::string format_integer(const Item& integer, const IntegerPicture& picture, Language& language);

}  // namespace coppice::xquery
