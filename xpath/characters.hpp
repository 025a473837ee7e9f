// Character tests and UTF-8 decoding for queries: XML's name characters, whitespace and code
// points. The lexer, the string functions and the regular expressions share them.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "xml/name_characters.hpp"

namespace coppice::xpath {

using xml::CodeRange;
using xml::kNameRestRanges;
using xml::kNameStartRanges;

constexpr bool is_space(char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
/// Whether a byte of UTF-8 is other than the first of its code point.
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

/// The code point that starts at `text[at]`, which must exist; moves `at` past it. Ill-formed
/// bytes give U+FFFD.
char32_t next_code_point(std::string_view text, std::size_t& at);

/// The length in bytes of the name without a colon that `text` starts with; 0 if there is none.
std::size_t name_length(std::string_view text);

}  // namespace coppice::xpath
