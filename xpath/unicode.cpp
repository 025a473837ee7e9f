#include "xpath/unicode.hpp"

#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <uninorm.h>
#include <unistr.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "base/assert.hpp"
#include "xpath/characters.hpp"

namespace coppice::xpath {
namespace {

uninorm_t normal_form_named(std::string_view form) {
  if (form == "NFC") return UNINORM_NFC;
  if (form == "NFD") return UNINORM_NFD;
  if (form == "NFKC") return UNINORM_NFKC;
  return form == "NFKD" ? UNINORM_NFKD : nullptr;
}

/// Whether the text's first character could combine with one before it.
bool starts_with_composing(std::string_view text) {
  if (text.empty()) return false;
  std::size_t at = 0;
  const auto first = static_cast<UChar32>(next_code_point(text, at));
  return u_getCombiningClass(first) != 0 ||
         u_getIntPropertyValue(first, UCHAR_NFC_QUICK_CHECK) == UNORM_MAYBE;
}

}  // namespace

void append_code_point(char32_t c, std::string& out) {
  std::array<std::uint8_t, 4> bytes{};
  const int length = u8_uctomb(bytes.data(), c, bytes.size());
  COPPICE_ASSERT(length > 0);
  out.append(reinterpret_cast<const char*>(bytes.data()), static_cast<std::size_t>(length));
}

bool append_normal_form(std::string_view text, std::string_view form, std::string& out) {
  if (form == "FULLY-NORMALIZED") {
    if (!starts_with_composing(text)) return append_normal_form(text, "NFC", out);
    return append_normal_form(std::string(" ").append(text), "NFC", out);
  }
  uninorm_t rules = normal_form_named(form);
  if (rules == nullptr) return false;
  if (std::ranges::all_of(text, [](char c) { return is_ascii(c); })) {
    out += text;
    return true;
  }
  std::size_t size = 0;
  const std::unique_ptr<std::uint8_t, decltype(&std::free)> normal(
      u8_normalize(rules, reinterpret_cast<const std::uint8_t*>(text.data()), text.size(), nullptr,
                   &size),
      &std::free);
  if (!normal) throw std::bad_alloc();
  out.append(reinterpret_cast<const char*>(normal.get()), size);
  return true;
}

}  // namespace coppice::xpath
