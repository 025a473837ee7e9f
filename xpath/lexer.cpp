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

bool is_quote(char character) { return character == '\'' || character == '"'; }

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
  if (is_quote(rest.front())) {
    const std::size_t close = rest.find(rest.front(), 1);
    if (close != std::string_view::npos) return token(Token::Kind::literal, close + 1);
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
  std::vector<Token> tokens;
  tokens.reserve(32);
  for (std::size_t at = 0; at < query.size();) {
    if (is_space(query[at])) {
      ++at;
    } else {
      const Token& token = tokens.emplace_back(read_token(query, at));
      if (token.kind == Token::Kind::symbol && is_quote(query[at])) {
        throw query_error(query, at, "this string is never closed",
                          "A string has no escapes: put an apostrophe inside double quotes.");
      }
      at += token.text.size();
    }
  }
  tokens.push_back({Token::Kind::end, {}, query.size()});
  return tokens;
}

std::vector<Token> tokenize_embedded(std::string_view query, std::size_t at) {
  std::vector<Token> tokens;
  int depth = 0;
  for (at = skip_space(query, at); at < query.size(); at = skip_space(query, at)) {
    Token token = read_token(query, at);
    at += token.text.size();
    while (token.kind == Token::Kind::literal && query.substr(at).starts_with(token.text[0])) {
      const Token more = read_token(query, at);
      if (more.kind != Token::Kind::literal) break;
      at += more.text.size();
      token.text = query.substr(token.offset, at - token.offset);
    }
    // In an expression, a word before a variable is an operator.
    const bool clause = token.kind == Token::Kind::variable && tokens.size() > 1 &&
                        (tokens.back().is("let") || tokens.back().is("for"));
    tokens.push_back(token);
    depth += static_cast<int>(token.is("(")) - static_cast<int>(token.is(")"));
    if (clause || token.is("{") || token.is("}") || token.is(";") || depth < 0 ||
        (depth == 0 && token.is(","))) {
      break;
    }
  }
  tokens.push_back({Token::Kind::end, {}, at});
  return tokens;
}

std::size_t skip_space(std::string_view query, std::size_t at) {
  for (std::size_t open_comments = 0; at < query.size(); ++at) {
    if (query.substr(at).starts_with("(:")) {
      ++open_comments;
      ++at;
    } else if (open_comments > 0 && query.substr(at).starts_with(":)")) {
      --open_comments;
      ++at;
    } else if (open_comments == 0 && !is_space(query[at])) {
      break;
    }
  }
  return at;
}

}  // namespace coppice::xpath
