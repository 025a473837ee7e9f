#include "xpath/characters.hpp"

#include <unistr.h>

#include <cstdint>

namespace coppice::xpath {
namespace {

const std::uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const std::uint8_t*>(text.data());
}

}  // namespace

char32_t next_code_point(std::string_view text, std::size_t& at) {
  if (is_ascii(text[at])) return static_cast<unsigned char>(text[at++]);
  ucs4_t c = 0;
  at += static_cast<std::size_t>(u8_mbtouc(&c, bytes_of(text) + at, text.size() - at));
  return c;
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (std::size_t at = 0; at < text.size(); length = at) {
    const char32_t c = next_code_point(text, at);
    if (!xml::is_name_character(c, length == 0)) break;
  }
  return length;
}

}  // namespace coppice::xpath
