#include "xpath/diagnostics.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "base/format.hpp"
#include "base/nearest.hpp"
#include "xpath/characters.hpp"
#include "xpath/signature.hpp"
#include "xpath/strings.hpp"

namespace coppice::xpath {
namespace {

/// How many code points of the query an error shows on each side of the place.
constexpr std::size_t kReach = 60;

/// Something that users write and XPath 1.0 does not have.
struct Foreign {
  std::string_view words;  // any of these, between spaces
  std::string_view what;
  std::string_view hint;
};

constexpr auto kForeignOperators = std::to_array<Foreign>({
    {"eq ne lt le gt ge", "an XPath 2 value comparison", "Use =, !=, <, <=, > or >=."},
    {"is << >>", "an XPath 2 node comparison", "count(a | b) = 1 tests for the same node."},
    {"to", "an XPath 2 range", "Use position() >= 1 and position() <= 5."},
    {"idiv", "an XPath 2 operator", "Use floor(a div b)."},
    {"union", "an XPath 2 operator", "Use |."},
    {"intersect except", "an XPath 2 operator", "Use a predicate, such as *[not(self::a)]."},
    {"instance treat cast castable", "an XPath 2 type operator", "Use number() or string()."},
    {",", "an XPath 2 sequence here", "Join node-sets with |, and comparisons with 'or'."},
    {"(:", "an XPath 2 comment", "Remove the comment."},
    {"||", "an XPath 3 operator", "Use concat() for strings, and 'or' for conditions."},
    {"=>", "an XPath 3 operator", "Use >= to compare, or nest the calls."},
    {"!", "an XPath 3 operator", "Use not(...) to negate, and / for a step."},
    {"== <>", "not an XPath operator", "Use = or !=."},
    {"&& & AND OR", "not an XPath operator", "Use 'and' or 'or', in lower case."},
    {"%", "not an XPath operator", "Use 'mod'."},
    {"\\", "not an XPath operator", "Steps are joined by /."},
    {"‘ ’ “ ”", "a typographic quote", "Use ' or \"."},
    {"{", "not part of a name", "Bind the namespace with --ns p=URI and write p:name, or *:name."},
});

/// Words that start an expression when a variable follows.
constexpr auto kForeignBinders = std::to_array<Foreign>({
    {"for let", "the start of an XPath 2 or XQuery expression",
     "A FLWR expression can only be a whole query, or the content of its outer element."},
    {"some every", "an XPath 2 quantifier",
     "Use a[test] for some, and not(a[not(test)]) for every."},
});

constexpr auto kForeignFunctions = std::to_array<Foreign>({
    {"if", "an XPath 2 conditional", "Use predicates: a[test] | b[not(test)]."},
    {"element attribute document-node", "an XPath 2 node test", "Use *, @* or /."},
    {"doc document collection", "a function of XPath 2 or XSLT",
     "Load the documents, and choose a collection with -c."},
    {"data", "an XPath 2 function", "Use string(), or --format text."},
    {"current key generate-id format-number", "a function of XSLT", "Use a path or --var."},
    {"tokenize abs reverse subsequence index-of compare root base-uri document-uri deep-equal",
     "an XPath 2 function", "See docs/queries.md for the functions that exist."},
});

std::optional<Error> refuse_foreign(std::string_view query, std::span<const Foreign> table,
                                    const Token& token) {
  for (const Foreign& foreign : table) {
    if (std::ranges::count(split_tokens(foreign.words), token.text) == 0) continue;
    return query_error(query, token.offset,
                       formatted("'{}' is {}, and is not supported", token.text, foreign.what),
                       foreign.hint);
  }
  return std::nullopt;
}

std::string describe(const Token& token) {
  switch (token.kind) {
    case Token::Kind::end: return "the end of the query";
    case Token::Kind::literal: return "a string";
    case Token::Kind::number: return "a number";
    default: break;
  }
  std::size_t at = 0;
  const std::uint32_t first = next_code_point(token.text, at);
  if (token.kind == Token::Kind::symbol && (first < ' ' || first > '~')) {
    return formatted("the character U+{:04X}", first);
  }
  return formatted("'{}'", substring(token.text, 1, kReach));
}

std::string_view hint_between(const Token& before, const Token& token) {
  const bool touching = before.offset + before.text.size() == token.offset;
  if (before.kind == Token::Kind::number && touching && token.text.find_first_of("eE") == 0) {
    return "Numbers have no exponent in XPath 1.0: write out the digits.";
  }
  if (token.is("[") && (before.is(".") || before.is(".."))) {
    return "Write self::node()[...] or parent::node()[...].";
  }
  if (token.is("(") && (before.is("/") || before.is("//"))) {
    return "A step in parentheses is XPath 2: write a/b | a/c, or a/*[self::b or self::c].";
  }
  if (token.is(")") && before.is("(")) return "The empty sequence is XPath 2: use /.. instead.";
  if (token.kind == Token::Kind::end) return "Complete the query, and quote it for the shell.";
  return "Check for a missing operator, bracket or quote.";
}

Error unknown_name(std::string_view query, const Token& token, std::string_view what,
                   const std::vector<std::string>& known) {
  return query_error(query, token.offset, formatted("unknown {} {}", what, describe(token)),
                     suggestion(token.text.substr(token.text.find(':') + 1), known,
                                formatted("Use one of: {}.", joined_by(known, ", "))));
}

}  // namespace

std::string excerpt_with_caret(std::string_view query, std::size_t offset) {
  const std::string_view before = query.substr(0, offset);
  const std::string_view after = query.substr(offset);
  const std::size_t place = string_length(before);
  std::string line = place > kReach ? "..." : "";
  line += substring(before, static_cast<double>(place) - kReach + 1);
  const std::size_t indent = string_length(line);
  line += substring(after, 1, kReach);
  if (string_length(after) > kReach) line += "...";
  // Line ends and tabs would move the text away from the caret.
  std::ranges::replace_if(
      line, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return formatted("  {}\n  {}^", line, std::string(indent, ' '));
}

Error query_error(std::string_view query, std::size_t offset, std::string_view cause,
                  std::string_view hint) {
  return {ErrorCode::bad_query,
          formatted("query, character {}: {}\n{}", string_length(query.substr(0, offset)) + 1,
                    cause, excerpt_with_caret(query, offset)),
          std::string(hint)};
}

Error syntax_error(std::string_view query, std::span<const Token> tokens, std::size_t at,
                   std::string_view expected) {
  const Token& token = tokens[at];
  const Token before = at > 0 ? tokens[at - 1] : Token{};
  std::optional<Error> refusal = token.kind == Token::Kind::variable
                                     ? refuse_foreign(query, kForeignBinders, before)
                                     : refuse_foreign(query, kForeignOperators, token);
  if (refusal) return *refusal;
  return query_error(query, token.offset,
                     formatted("expected {}, but found {}", expected, describe(token)),
                     hint_between(before, token));
}

Error unknown_function(std::string_view query, const Token& name) {
  if (auto refusal = refuse_foreign(query, kForeignFunctions, name)) return *refusal;
  std::vector<std::string> known = {"text", "node", "comment", "processing-instruction"};
  for (const Signature& signature : signatures()) known.emplace_back(signature.name);
  return unknown_name(query, name, "function", known);
}

Error unknown_axis(std::string_view query, const Token& name) {
  std::vector<std::string> known;
  for (int axis = 0; axis <= static_cast<int>(Axis::preceding); ++axis) {
    known.emplace_back(to_string(static_cast<Axis>(axis)));
  }
  return unknown_name(query, name, "axis", known);
}

}  // namespace coppice::xpath
