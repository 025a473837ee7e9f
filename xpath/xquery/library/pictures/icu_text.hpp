// Carries text and failures across ICU's C interface, which works in UTF-16. Only language.cpp and
// place.cpp include this.
#pragma once

#include <unicode/ustring.h>

#include <array>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::xquery {

inline void check_locale_data(UErrorCode status) {
  if (U_SUCCESS(status) != 0) return;
  throw Error(ErrorCode::unavailable,
              formatted("ICU cannot give its locale data: {}", u_errorName(status)),
              "Check that ICU's package is installed whole.");
}

/// The text that `fill(buffer, capacity, &status)` writes, as UTF-8. `fill` returns its length.
std::string text_from_icu(auto fill) {
  std::array<UChar, 1024> wide;
  std::array<char, 3 * wide.size()> narrow;
  UErrorCode status = U_ZERO_ERROR;
  std::int32_t length = fill(wide.data(), static_cast<std::int32_t>(wide.size()), &status);
  u_strToUTF8(narrow.data(), narrow.size(), &length, wide.data(), length, &status);
  check_locale_data(status);
  return {narrow.data(), static_cast<std::size_t>(length)};
}

/// For the names of zones and rule sets, which are ASCII.
inline std::u16string widened_ascii(std::string_view text) { return {text.begin(), text.end()}; }

}  // namespace coppice::xquery
