// What XQuery's functions need of Unicode beyond strings.hpp: writing a code point, the characters
// that XML allows, and the normal forms.
#pragma once

#include <string>
#include <string_view>

namespace coppice::xpath {

/// Whether XML 1.0 allows the character in a document.
constexpr bool is_xml_character(char32_t c) {
  if (c < 0x20) return c == '\t' || c == '\n' || c == '\r';
  return c < 0xD800 || (c >= 0xE000 && c <= 0xFFFD) || (c >= 0x10000 && c <= 0x10FFFF);
}

/// Appends the UTF-8 of a code point that is not a surrogate.
void append_code_point(char32_t c, std::string& out);

/// Appends `text` in the form NFC, NFD, NFKC, NFKD or FULLY-NORMALIZED. Returns false for any other
/// name.
bool append_normal_form(std::string_view text, std::string_view form, std::string& out);

}  // namespace coppice::xpath
