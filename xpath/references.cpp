#include "xpath/references.hpp"

#include <unistr.h>

#include <array>
#include <charconv>
#include <cstdint>

namespace coppice::xpath {
namespace {

constexpr auto kEntities = std::to_array<std::pair<std::string_view, char>>(
    {{"&lt;", '<'}, {"&gt;", '>'}, {"&amp;", '&'}, {"&quot;", '"'}, {"&apos;", '\''}});

}  // namespace

std::size_t read_reference(std::string_view text, std::string& out) {
  for (const auto& [reference, character] : kEntities) {
    if (!text.starts_with(reference)) continue;
    out.push_back(character);
    return reference.size();
  }
  if (!text.starts_with("&#")) return 0;
  const bool hexadecimal = text.starts_with("&#x");
  std::uint32_t code = 0;
  const char* end =
      std::from_chars(text.begin() + (hexadecimal ? 3 : 2), text.end(), code, hexadecimal ? 16 : 10)
          .ptr;
  if (end == text.end() || *end != ';' || code == 0 || code == 0xFFFE || code == 0xFFFF) return 0;
  std::array<std::uint8_t, 4> bytes{};
  const int length = u8_uctomb(bytes.data(), code, bytes.size());
  if (length < 0) return 0;
  out.append(bytes.begin(), bytes.begin() + length);
  return end + 1 - text.begin();
}

void append_unescaped(std::string_view text, std::string& out) {
  for (std::size_t at = text.find('&'); at != std::string_view::npos; at = text.find('&')) {
    out.append(text.substr(0, at));
    const std::size_t length = read_reference(text.substr(at), out);
    if (length == 0) out.push_back('&');
    text.remove_prefix(at + std::max<std::size_t>(length, 1));
  }
  out.append(text);
}

}  // namespace coppice::xpath
