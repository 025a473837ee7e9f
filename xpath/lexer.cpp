#include "xpath/lexer.hpp"

#include <algorithm>
#include <array>

#include "xpath/characters.hpp"
#include "xpath/diagnostics.hpp"

namespace coppice::xpath {
namespace {

/// XPath 1.0's symbols of two characters, and then those of later versions.
constexpr auto kPairs = std::to_array<std::string_view>(
    {"//", "::", "..", "!=", "<=", ">=", "||", "&&", "==", "=>", "<<", ">>", "<>", "(:"});

std::size_t digits_end(std::string_view text, std::size_t at) {
  while (at < text.size() && is_digit(text[at])) ++at;
  return at;
}

std::size_t number_length(std::string_view text) {
  const std::size_t whole = digits_end(text, 0);
  if (whole == text.size() || text[whole] != '.') return whole;
  const std::size_t length = digits_end(text, whole + 1);
  return length == 1 ? 0 : length;
}

std::size_t name_test_length(std::string_view text) {
  const bool any_prefix = text.starts_with('*');
  const std::size_t first = any_prefix ? 1 : name_length(text);
  if (first == 0 || first == text.size() || text[first] != ':') return first;
  const std::string_view rest = text.substr(first + 1);
  const std::size_t second = !any_prefix && rest.starts_with('*') ? 1 : name_length(rest);
  return second == 0 ? first : first + 1 + second;
}

Token read_token(std::string_view query, std::size_t offset) {
  const std::string_view rest = query.substr(offset);
  const auto token = [&](Token::Kind kind, std::size_t length) {
    return Token{kind, rest.substr(0, length), offset};
  };
  if (rest.front() == '\'' || rest.front() == '"') {
    const std::size_t close = rest.find(rest.front(), 1);
    if (close == std::string_view::npos) {
      throw query_error(query, offset, "this string is never closed",
                        "A string has no escapes: put an apostrophe inside double quotes.");
    }
    return token(Token::Kind::literal, close + 1);
  }
  if (const std::size_t length = number_length(rest)) return token(Token::Kind::number, length);
  if (const std::size_t length = name_test_length(rest)) return token(Token::Kind::name, length);
  if (rest.front() == '$' && name_length(rest.substr(1)) > 0) {
    return token(Token::Kind::variable, 1 + name_test_length(rest.substr(1)));
  }
  if (std::ranges::any_of(kPairs, [&](std::string_view pair) { return rest.starts_with(pair); })) {
    return token(Token::Kind::symbol, 2);
  }
  std::size_t length = 0;
  next_code_point(rest, length);
  return token(Token::Kind::symbol, length);
}

}  // namespace

std::vector<Token> tokenize(std::string_view query) {
  if (const std::size_t bad = find_invalid_utf8(query); bad != std::string_view::npos) {
    throw query_error(query.substr(0, bad), bad, "the query is not valid UTF-8",
                      "Save the query, or set the terminal's encoding, as UTF-8.");
  }
  std::vector<Token> tokens;
  tokens.reserve(32);
  for (std::size_t at = 0; at < query.size();) {
    if (is_space(query[at])) {
      ++at;
    } else {
      at += tokens.emplace_back(read_token(query, at)).text.size();
    }
  }
  tokens.push_back({Token::Kind::end, {}, query.size()});
  return tokens;
}

}  // namespace coppice::xpath
