#include "xpath/xquery/syntax/grammar/scanner.hpp"

#include <algorithm>
#include <array>

#include "base/code_point.hpp"
#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/references.hpp"
#include "xpath/strings.hpp"
#include "xpath/unicode.hpp"
#include "xpath/xquery/syntax/located_error.hpp"

namespace coppice::xquery::syntax {
namespace {

constexpr auto kLongSymbols = std::to_array<std::string_view>(
    {"!=", "<=", ">=", "<<", ">>", "||", "=>", "//", "::", ":=", "..", "(#", "``["});

constexpr std::string_view kLostDollar =
    "A variable starts with $. Put the query in single quotes, or the shell removes it.";

/// Something that users write out of habit from another language.
struct Habit {
  std::string_view tokens;  // any of these, between spaces
  std::string_view hint;
};

constexpr auto kHabits = std::to_array<Habit>({
    {"& AND OR", "Use 'and' or 'or', in lower case."},
    {"FOR LET WHERE RETURN ORDER GROUP IN", "Keywords are in lower case."},
    {"in :=", kLostDollar},
    {"$", "Check for a missing comma or operator. Keywords such as 'for' are in lower case."},
    {"%", "Use 'mod' for a remainder."},
    {"!", "Use not(...) to negate. To map the result of '=>', put it in parentheses first."},
    {"\\", "Steps are joined by /."},
    {"‘ ’ “ ”", "Use the plain quotes ' or \"."},
    {"limit LIMIT", "Use subsequence(..., 1, 10), or 'count $n where $n <= 10'."},
    {"having", "Use 'where' after 'group by'."},
    {"asc desc", "Write 'ascending' or 'descending'."},
    {"contains", "XQuery Full Text is not supported. Use contains(a, b) or matches(a, b)."},
});

std::string_view hint_for(std::string_view expected, std::string_view token) {
  for (const Habit& habit : kHabits) {
    if (std::ranges::count(xpath::split_tokens(habit.tokens), token) > 0) return habit.hint;
  }
  if (expected == "'else'") return "Every 'if' needs an 'else'. Write 'else ()' for nothing.";
  if (expected == "':='") return "A variable gets its value with :=, as in 'let $x := 1'.";
  if (expected == "';'") return "Each declaration ends with a semicolon.";
  if (expected == "'$'") return kLostDollar;
  if (token == "=" || token == ">") return "Compare with =, !=, <, <=, > or >=, once in a row.";
  if (token.empty()) return "Complete the query, and quote it for the shell.";
  return "Check for a missing comma, operator, bracket or quote.";
}

/// The length of the name, with any prefix, that `text` starts with.
std::size_t prefixed_length(std::string_view text) {
  const std::size_t first = xpath::name_length(text);
  if (first == 0 || !text.substr(first).starts_with(':')) return first;
  const std::size_t second = xpath::name_length(text.substr(first + 1));
  return second == 0 ? first : first + 1 + second;
}

std::string_view first_token(std::string_view text) {
  if (text.empty()) return text;
  if (const std::size_t length = prefixed_length(text)) return text.substr(0, length);
  for (const std::string_view symbol : kLongSymbols) {
    if (text.starts_with(symbol)) return text.substr(0, symbol.size());
  }
  return text.substr(0, first_code_point(text).length);
}

}  // namespace

std::string collapsed(std::string_view text) {
  std::string result;
  xpath::normalize_space(text, result);
  return result;
}

Scanner::Scanner(std::string_view text, std::size_t start) : text_(text), at_(start) {
  for (std::size_t at = start; at < text.size();) {
    const CodePoint c = first_code_point(text.substr(at));
    if (c.length == 0) {
      text_ = text.substr(0, at);
      refuse(at, "the query is not UTF-8", "Convert it, as with iconv -t UTF-8.");
    }
    if (!xpath::is_xml_character(c.value)) {
      refuse(at, formatted("a query cannot have the character U+{:04X}", std::uint32_t{c.value}),
             "Remove it.");
    }
    at += c.length;
  }
  if (start == 0) accept_here("\xEF\xBB\xBF");
}

std::uint32_t Scanner::here() {
  for (skip_whitespace(); rest().starts_with("(:"); skip_whitespace()) skip_comment();
  return static_cast<std::uint32_t>(at_);
}

void Scanner::skip_comment() {
  const std::size_t start = at_;
  std::size_t depth = 0;
  do {
    if (accept_here("(:")) {
      ++depth;
    } else if (accept_here(":)")) {
      --depth;
    } else if (++at_ > text_.size()) {
      refuse(start, "the comment has no end", "Close it with :). Comments nest.");
    }
  } while (depth > 0);
}

std::string_view Scanner::peek() {
  if (peeked_.data() != text_.data() + at_) {
    here();
    peeked_ = first_token(rest());
  }
  return peeked_;
}

std::string_view Scanner::take() {
  const std::string_view token = peek();
  at_ += token.size();
  return token;
}

bool Scanner::at(std::initializer_list<std::string_view> tokens) {
  const std::size_t start = here();
  const bool found = accept(tokens);
  at_ = start;
  return found;
}

bool Scanner::accept(std::string_view token) {
  if (peek() != token) return false;
  at_ += token.size();
  return true;
}

bool Scanner::accept(std::initializer_list<std::string_view> tokens) {
  const std::size_t start = here();
  const bool found = std::ranges::all_of(tokens, [&](auto token) { return accept(token); });
  if (!found) at_ = start;
  return found;
}

void Scanner::expect(std::string_view token) {
  if (!accept(token)) unexpected(formatted("'{}'", token));
}

std::string_view Scanner::expect_one_of(std::initializer_list<std::string_view> words) {
  if (std::ranges::count(words, peek()) == 0) {
    unexpected(formatted("'{}'", joined_by(words, "' or '")));
  }
  return take();
}

bool Scanner::at_name() { return xpath::name_length(peek()) > 0; }

bool Scanner::at_string() { return at("'") || at("\""); }

bool Scanner::at_number() {
  const std::string_view digits = text_.substr(here() + (at(".") ? 1 : 0));
  return !digits.empty() && xpath::is_digit(digits[0]);
}

std::optional<Name> Scanner::xml_name() {
  const std::string_view whole = rest().substr(0, prefixed_length(rest()));
  if (whole.empty()) return std::nullopt;
  at_ += whole.size();
  const std::size_t colon = whole.find(':');
  if (colon == std::string_view::npos) return Name{.local = std::string{whole}};
  return Name{.prefix = std::string{whole.substr(0, colon)},
              .local = std::string{whole.substr(colon + 1)}};
}

std::string Scanner::braced_uri() {
  const std::size_t start = at_ - 2;
  std::string uri;
  while (!accept_here("}")) {
    if (rest().empty() || rest()[0] == '{') {
      refuse(start, "the URI in braces has no end", "Write the name as Q{uri}local.");
    }
    if (rest()[0] == '&') {
      reference(uri);
    } else {
      uri.push_back(character());
    }
  }
  return collapsed(uri);
}

Name Scanner::name(std::string_view what) {
  here();
  if (accept_here("Q{")) {
    Name result{.uri = braced_uri()};
    if (xpath::name_length(rest()) == 0) refuse_found("a local name", first_token(rest()));
    result.local = name_without_colon(what);
    return result;
  }
  std::optional<Name> result = xml_name();
  if (!result) unexpected(what);
  return std::move(*result);
}

std::string Scanner::name_without_colon(std::string_view what) {
  const std::size_t start = here();
  const std::size_t length = xpath::name_length(rest());
  if (length == 0) unexpected(what);
  at_ += length;
  return std::string{text_.substr(start, length)};
}

Name Scanner::name_test() {
  const std::size_t start = here();
  if (accept_here("*")) {
    if (!rest().starts_with(':') || xpath::name_length(rest().substr(1)) == 0) {
      return {.prefix = "*", .local = "*"};
    }
    ++at_;
    return {.prefix = "*", .local = name_without_colon("a local name")};
  }
  if (accept_here("Q{")) {
    std::string uri = braced_uri();
    if (accept_here("*")) return {.uri = std::move(uri), .local = "*"};
    at_ = start;
  }
  Name result = name("a name or a node test");
  if (result.is_plain() && accept_here(":*")) return {.prefix = result.local, .local = "*"};
  return result;
}

std::string Scanner::string() {
  if (!at_string()) unexpected("a string in quotes");
  const std::size_t start = at_;
  const std::string_view quote = take();
  std::string value;
  while (true) {
    if (rest().empty())
      refuse(start, "the string has no end", formatted("Close it with {}.", quote));
    if (accept_here(quote)) {
      if (!accept_here(quote)) return value;
      value.append(quote);
    } else if (rest()[0] == '&') {
      reference(value);
    } else {
      value.push_back(character());
    }
  }
}

Tree Scanner::number() {
  Tree result{.form = Form::integer, .offset = here()};
  const auto digits = [&] {
    const std::size_t start = at_;
    while (!rest().empty() && xpath::is_digit(rest()[0])) ++at_;
    return at_ > start;
  };
  digits();
  if (accept_here(".")) {
    result.form = Form::decimal;
    digits();
  }
  const std::size_t mantissa_end = at_;
  if (accept_here("e") || accept_here("E")) {
    if (!accept_here("+")) accept_here("-");
    if (digits()) {
      result.form = Form::double_;
    } else {
      at_ = mantissa_end;
    }
  }
  if (xpath::name_length(rest()) > 0) {
    refuse(at_, "a name cannot follow a number directly", "Put a space between them.");
  }
  result.text = text_.substr(result.offset, at_ - result.offset);
  return result;
}

bool Scanner::accept_here(std::string_view characters) {
  if (!rest().starts_with(characters)) return false;
  at_ += characters.size();
  return true;
}

void Scanner::expect_here(std::string_view characters) {
  if (!accept_here(characters)) refuse_found(formatted("'{}'", characters), first_token(rest()));
}

bool Scanner::skip_whitespace() {
  const std::size_t start = at_;
  while (at_ < text_.size() && xpath::is_space(text_[at_])) ++at_;
  return at_ > start;
}

char Scanner::character() {
  if (accept_here("\r\n") || accept_here("\r")) return '\n';
  return text_[at_++];
}

void Scanner::reference(std::string& out) {
  const std::size_t size = out.size();
  const std::size_t length = xpath::read_reference(rest(), out);
  if (length > 0 &&
      xpath::is_xml_character(first_code_point({&out[size], out.size() - size}).value)) {
    at_ += length;
    return;
  }
  const bool is_hexadecimal = rest().starts_with("&#x");
  const std::size_t first = is_hexadecimal ? 3 : 2;
  const std::size_t end =
      rest().find_first_not_of(is_hexadecimal ? "0123456789abcdefABCDEF" : "0123456789", first);
  if (rest().starts_with("&#") && end != std::string_view::npos && end > first &&
      rest()[end] == ';') {
    refuse(at_, "the reference is to a character that XML does not allow", "Check its number.",
           "XQST0090");
  }
  refuse(at_, "'&' does not start a character reference or one of XML's five entities",
         "Write &amp; for an ampersand, or a number such as &#160; for another character.");
}

std::string Scanner::until(std::string_view end, std::string_view what, std::size_t start) {
  std::string content;
  while (!accept_here(end)) {
    if (rest().empty()) {
      refuse(start, formatted("{} has no end", what), formatted("Close it with {}.", end));
    }
    content.push_back(character());
  }
  return content;
}

void Scanner::refuse(std::size_t offset, std::string_view cause, std::string_view hint,
                     std::string_view code) const {
  throw located_error(text_, offset, code, cause, hint);
}

void Scanner::unexpected(std::string_view expected) { refuse_found(expected, peek()); }

void Scanner::refuse_found(std::string_view expected, std::string_view token) const {
  constexpr double kLongestShown = 60;
  std::string found = formatted("'{}'", xpath::substring(token, 1, kLongestShown));
  if (token.empty()) {
    found = "the end of the query";
  } else if (token == "'" || token == "\"") {
    found = "a string";
  } else if (xpath::is_digit(token[0])) {
    found = "a number";
  } else if (xpath::is_space(token[0])) {
    found = "whitespace";
  }
  refuse(at_, formatted("expected {}, but found {}", expected, found), hint_for(expected, token));
}

}  // namespace coppice::xquery::syntax
