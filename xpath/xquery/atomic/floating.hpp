// The text of `xs:double` and `xs:float`. Casts read and write it, and `format-number` starts from
// the same shortest digits. A float is held as the double that equals it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/model/type.hpp"

namespace coppice::xquery {

constexpr bool is_floating(Type type) { return type == Type::double_ || type == Type::float_; }

/// Reads the lexical form of `type`, with no whitespace.
std::optional<double> parse_floating(std::string_view text, Type type);

/// The fewest digits that read back as a finite number's magnitude. The first has the weight
/// `10^exponent`.
struct ShortestDigits {
  std::string digits;
  int exponent = 0;
};
ShortestDigits shortest_digits(double value, Type type);

/// The canonical text, which has an exponent outside the range from a millionth to a million.
void append_floating(double value, Type type, std::string& out);

}  // namespace coppice::xquery
