// Patterns of digits such as `#,##0` or `001`, in any of Unicode's families of digits. All three
// kinds of picture write their digits through one.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::xquery {

std::u32string code_points_of(std::string_view text);
std::string utf8_of(std::u32string_view code_points);

/// A picture that is being read, for the errors that quote it.
struct PictureSource {
  std::string_view text;
  std::string_view error_code;
  std::string_view example;

  [[noreturn]] void reject(std::string_view cause) const;
};

struct DigitPattern {
  struct Separator {
    std::size_t position = 0;  // how many digits lie between it and the units' end
    char32_t character = 0;
  };

  char32_t zero = U'0';
  std::size_t mandatory = 1;
  std::size_t optional = 0;
  std::vector<Separator> separators;  // by rising position

  /// Appends ASCII digits in the pattern's family, padded with zeros and grouped. Separators that
  /// are alike and evenly spaced repeat as far as the digits go.
  void append_whole(std::string_view digits, std::string& out) const;
  /// Likewise for the digits after a point. Padding goes on the right, positions count from the
  /// left, and separators do not repeat.
  void append_fraction(std::string_view digits, std::string& out) const;
};

/// Reads a token of `format-integer`. Nothing if it has no digit, and so is of another kind.
std::optional<DigitPattern> parse_digit_pattern(std::u32string_view token,
                                                const PictureSource& source);

}  // namespace coppice::xquery
