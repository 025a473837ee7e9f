#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace coppice::xpath {

struct Token {
  enum class Kind : std::uint8_t {
    name,      // also `*`, `p:*`, `*:name` and the operators that are words
    variable,  // with its dollar sign
    literal,   // with its quotes
    number,
    symbol,
    end,
  };
  Kind kind = Kind::end;
  std::string_view text;   // points into the query
  std::size_t offset = 0;  // in bytes

  bool is(std::string_view spelling) const { return text == spelling; }
};

/// The tokens of a query, closed by one of kind `end`. Whether `div` or `*` is an operator depends
/// on its place, and is left to the parser. A character that starts no other token becomes a
/// symbol, for the parser to refuse in context. Throws on invalid UTF-8 and on an unclosed string.
std::vector<Token> tokenize(std::string_view query);

}  // namespace coppice::xpath
