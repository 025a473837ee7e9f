// The pictures of `format-number`, such as `#,##0.00;(#,##0.00)` or `0.0e0`, read with the symbols
// of a decimal format. Rounding is half to even, on a double's shortest digits.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/library/pictures/digit_pattern.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/settings.hpp"

namespace coppice::xquery {

/// The properties of a decimal format, with the standard's defaults for those that it leaves out.
struct DecimalSymbols {
  explicit DecimalSymbols(const DecimalFormat& format);

  char32_t point;
  char32_t grouping;
  char32_t exponent;
  char32_t percent;
  char32_t per_mille;
  char32_t zero;
  char32_t optional_digit;
  char32_t pattern_separator;
  std::string minus;
  std::string infinity;
  std::string not_a_number;
};

/// The half of a picture for the positive numbers, or for the negative ones.
struct Subpicture {
  std::string prefix;
  std::string suffix;
  DigitPattern whole;
  DigitPattern fraction;
  std::optional<DigitPattern> exponent;
  std::size_t mantissa_digits = 0;  // before the point, if there is an exponent
  int multiplier = 1;               // 100 with a percent sign, and 1000 with a per-mille sign
};

class NumberPicture {
 public:
  /// A fault in the picture is FODF1310.
  NumberPicture(std::string_view text, const DecimalFormat& decimal_format);

  std::string format(const Item& number) const;

 private:
  void append_magnitude(const Item& number, const Subpicture& picture, std::string& out) const;

  DecimalSymbols symbols_;
  Subpicture positive_;
  Subpicture negative_;
};

}  // namespace coppice::xquery
