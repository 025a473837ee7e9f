#include "xpath/xquery/atomic/binary.hpp"

#include <array>
#include <cstdint>

#include "xpath/characters.hpp"

namespace coppice::xquery {
namespace {

constexpr std::string_view kHexAlphabet = "0123456789ABCDEF";
constexpr std::string_view kBase64Alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The place of each byte in an alphabet, or -1.
constexpr std::array<int, 256> places_in(std::string_view alphabet) {
  std::array<int, 256> places{};
  places.fill(-1);
  for (std::size_t at = 0; at < alphabet.size(); ++at) {
    places[static_cast<unsigned char>(alphabet[at])] = static_cast<int>(at);
  }
  return places;
}

int hex_digit_value(char digit) {
  static constexpr auto kPlaces = places_in(kHexAlphabet);
  return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10
                                      : kPlaces[static_cast<unsigned char>(digit)];
}

}  // namespace

std::optional<std::string> parse_hex(std::string_view text) {
  if (text.size() % 2 != 0) return std::nullopt;
  std::string bytes(text.size() / 2, '\0');
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const int high = hex_digit_value(text[2 * at]);
    const int low = hex_digit_value(text[2 * at + 1]);
    if (high < 0 || low < 0) return std::nullopt;
    bytes[at] = static_cast<char>(high * 16 + low);
  }
  return bytes;
}

std::optional<std::string> parse_base64(std::string_view text) {
  static constexpr auto kPlaces = places_in(kBase64Alphabet);
  std::string bytes;
  std::uint32_t pending = 0;
  int pending_bits = 0;
  std::size_t padding = 0;
  for (const char letter : text) {
    if (xpath::is_space(letter)) continue;
    if (letter == '=') {
      ++padding;
      continue;
    }
    const int place = kPlaces[static_cast<unsigned char>(letter)];
    if (place < 0 || padding > 0) return std::nullopt;
    pending = pending << 6U | static_cast<std::uint32_t>(place);
    pending_bits += 6;
    if (pending_bits >= 8) {
      pending_bits -= 8;
      bytes += static_cast<char>(pending >> pending_bits);
      pending &= (1U << pending_bits) - 1;
    }
  }
  // Each `=` stands for two unused bits, which must be zero.
  if (padding > 2 || pending_bits != 2 * static_cast<int>(padding) || pending != 0) {
    return std::nullopt;
  }
  return bytes;
}

void append_hex(std::string_view bytes, std::string& out) {
  for (const char byte : bytes) {
    out += kHexAlphabet[static_cast<unsigned char>(byte) / 16];
    out += kHexAlphabet[static_cast<unsigned char>(byte) % 16];
  }
}

void append_base64(std::string_view bytes, std::string& out) {
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view group = bytes.substr(at, 3);
    std::uint32_t bits = 0;
    for (std::size_t index = 0; index < 3; ++index) {
      bits = bits << 8U | (index < group.size() ? static_cast<unsigned char>(group[index]) : 0U);
    }
    for (std::size_t index = 0; index < 4; ++index) {
      out += index <= group.size() ? kBase64Alphabet[bits >> (18 - 6 * index) & 63U] : '=';
    }
  }
}

}  // namespace coppice::xquery
