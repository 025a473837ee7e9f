#include "xml/markup/syntax.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "base/utf8.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/name_characters.hpp"

namespace coppice::xml {
namespace {

bool is_ascii_letter(char32_t character) {
  return (character | 0x20U) >= 'a' && (character | 0x20U) <= 'z';
}

bool is_ascii_name_part(char32_t character) {
  return is_ascii_letter(character) || (character >= '0' && character <= '9') || character == '_' ||
         character == '-' || character == '.';
}

bool is_name_without_colon(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const auto [character, length] = first_code_point(text.substr(at));
    if (!is_name_character(character, at == 0)) return false;
    at += length;
  }
  return !text.empty();
}

Reference read_character_reference(std::string_view text) {
  const bool is_hexadecimal = text.starts_with("&#x");
  std::uint32_t character = 0;
  const char* const end =
      std::from_chars(text.data() + (is_hexadecimal ? 3 : 2), text.data() + text.size(), character,
                      is_hexadecimal ? 16 : 10)
          .ptr;
  const auto size = static_cast<std::size_t>(end - text.data());
  const bool is_character = is_space(character) || (character >= ' ' && character < 0xD800) ||
                            (character >= 0xE000 && character < 0xFFFE) ||
                            (character >= 0x10000 && character < 0x110000);
  if (size == text.size() || *end != ';' || !is_character) return {size};
  return {size + 1, true, character};
}

}  // namespace

bool is_qualified_name(std::string_view text) {
  const std::size_t colon = text.find(':');
  return is_name_without_colon(text.substr(0, colon)) &&
         (colon == std::string_view::npos || is_name_without_colon(text.substr(colon + 1)));
}

bool is_plain_name(std::string_view text) {
  return is_qualified_name(text) &&
         std::ranges::all_of(text, [](unsigned char byte) { return byte < 0xF0; });
}

Reference read_reference(std::string_view text) {
  if (text.starts_with("&lt;")) return {4, true, '<'};
  if (text.starts_with("&gt;")) return {4, true, '>'};
  if (text.starts_with("&amp;")) return {5, true, '&'};
  if (text.starts_with("&quot;")) return {6, true, '"'};
  if (text.starts_with("&apos;")) return {6, true, '\''};
  if (text.starts_with("&#")) return read_character_reference(text);
  // The name needs no closer check, since it must be one that the DTD declares.
  std::size_t size = 1;
  const auto is_name_byte = [](unsigned char byte) {
    return byte >= 0x80 || byte == ':' || is_ascii_name_part(byte);
  };
  while (size < text.size() && is_name_byte(text[size])) ++size;
  if (size == 1 || size == text.size() || text[size] != ';') return {size};
  return {size + 1, true};
}

bool is_plain_declaration(std::u16string_view text) {
  Lookahead declaration(text);
  std::size_t index = std::u16string_view(u"<?xml").size();
  if (read_field(declaration, index, u"version") != u"1.0") return false;
  std::size_t before = index;
  const std::u16string_view encoding = read_field(declaration, index, u"encoding");
  if (index != before && (encoding.empty() || !is_ascii_letter(encoding[0]) ||
                          !std::ranges::all_of(encoding, is_ascii_name_part))) {
    return false;
  }
  before = index;
  const std::u16string_view standalone = read_field(declaration, index, u"standalone");
  if (index != before && standalone != u"yes" && standalone != u"no") return false;
  return text.substr(skip_spaces(declaration, index)) == u"?>";
}

}  // namespace coppice::xml
