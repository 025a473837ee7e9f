#include "xpath/parser.hpp"

#include <gmock/gmock.h>

#include <random>

#include "base/error.hpp"

namespace coppice::xpath {
namespace {

using testing::HasSubstr;

std::string repeat(std::string_view text, std::size_t times) {
  std::string out;
  for (; times > 0; --times) out += text;
  return out;
}

/// The message and the hint, or nothing if the query parses.
std::string refusal(std::string_view query, const Bindings& bindings = {}) {
  try {
    parse(query, bindings);
    return "";
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::bad_query) << query;
    EXPECT_FALSE(error.hint().empty()) << query;
    return error.what() + ("\n" + error.hint());
  }
}

using Cases = std::vector<std::pair<std::string, std::string>>;

TEST(Parser, SpellsOutQueries) {
  const Cases cases = {
      {"/", "/"},
      {" . ", "."},
      {"./.", "."},
      {"//a", "/descendant-or-self::node()/child::a"},
      {".//@b/..", "descendant-or-self::node()/attribute::b/parent::node()"},
      {"a//.", "child::a/descendant-or-self::node()"},
      {"preceding-sibling :: * [ 1 ] [2]", "preceding-sibling::*[1][2]"},
      {"(a)[1]", "(child::a)[1]"},
      {"(a|b)[1]/c", "(child::a | child::b)[1]/child::c"},
      {"id('x')//p:*", "id('x')/descendant-or-self::node()/child::p:*"},
      {"*:a/p:b/@xml:lang", "child::*:a/child::p:b/attribute::xml:lang"},
      {"text/text ()/node", "child::text/child::text()/child::node"},
      {"processing-instruction(\"p\")", "child::processing-instruction('p')"},
      {"div div div", "child::div div child::div"},
      {"or or or and and", "child::or or child::or and child::and"},
      {"for/if/child/count", "child::for/child::if/child::child/child::count"},
      {"* * *", "child::* * child::*"},
      {"/or", "/child::or"},
      {"(/) or 1", "(/) or 1"},
      {"a-b - c", "child::a-b - child::c"},
      {"1div(2)", "1 div 2"},
      {"1-2-(3-4)", "1 - 2 - (3 - 4)"},
      {"((1+2))*3 mod 4", "(1 + 2) * 3 mod 4"},
      {"1<2=3>=4", "1 < 2 = 3 >= 4"},
      {"1 or 2 or 3 or 4", "1 or 2 or (3 or 4)"},
      {"- -a|b", "--child::a | child::b"},
      {".5+5.+007", "0.5 + 5 + 7"},
      {"книга/名前·x", "child::книга/child::名前·x"},
      {"name()=string()", "name(.) = string(.)"},
      {"\"it's\"", "\"it's\""},
      {"sum(distinct-values(1))", "sum(distinct-values(1))"},
  };
  for (const auto& [query, spelled] : cases) {
    EXPECT_EQ(to_string(parse(query)), spelled) << query;
    EXPECT_EQ(to_string(parse(spelled)), spelled) << query;
  }
}

TEST(Parser, TypesExpressions) {
  const std::vector<std::pair<std::string, Type>> cases = {
      {"a|b", Type::node_set},  {"id(1)[1]", Type::node_set}, {"a<b", Type::boolean},
      {"a+b", Type::number},    {"-a", Type::number},         {"min(a)", Type::number},
      {"name()", Type::string}, {"empty(1)", Type::boolean},  {"distinct-values(a)", Type::strings},
  };
  for (const auto& [query, type] : cases) EXPECT_EQ(parse(query).type, type) << query;
}

TEST(Parser, ResolvesNames) {
  using Kind = NodeTest::Kind;
  const Bindings loose{.namespaces = {{"p", "urn:p"}}};
  const Bindings strict{.namespaces = loose.namespaces, .strict_namespaces = true};
  const Bindings defaulted{.namespaces = {{"", "urn:d"}}};
  const std::vector<std::tuple<std::string, Bindings, Kind, std::string>> cases = {
      {"a", loose, Kind::written_name, ""},
      {"q:a", loose, Kind::written_name, ""},
      {"q:*", loose, Kind::written_prefix, ""},
      {"p:a", loose, Kind::expanded_name, "urn:p"},
      {"p:*", loose, Kind::in_namespace, "urn:p"},
      {"a", strict, Kind::expanded_name, ""},
      {"*:a", strict, Kind::local_name, ""},
      {"@xml:id", strict, Kind::expanded_name, "http://www.w3.org/XML/1998/namespace"},
      {"a", defaulted, Kind::expanded_name, "urn:d"},
      {"@a", defaulted, Kind::written_name, ""},
  };
  for (const auto& [query, bindings, kind, uri] : cases) {
    const NodeTest test = parse(query, bindings).steps.at(0).test;
    EXPECT_EQ(test.kind, kind) << query;
    EXPECT_EQ(test.uri, uri) << query;
  }
  EXPECT_THAT(refusal("q:a", strict), HasSubstr("--ns q=URI"));
}

TEST(Parser, VariablesStayText) {
  const Bindings bindings{.variables = {{"v", "'] | \"x"}, {"bad", "\xFF"}}};
  EXPECT_EQ(parse("$v", bindings).literal, "'] | \"x");
  EXPECT_EQ(to_string(parse("$v", bindings)), R"(concat('', "'", '] | "x'))");
  EXPECT_THAT(refusal("$bad", bindings), HasSubstr("UTF-8"));
}

TEST(Parser, SaysWhatIsWrong) {
  const Cases cases = {
      {"", "expected an expression"},
      {"a[", "the end of the query"},
      {"a[1", "expected ']'"},
      {"a/", "a name or a node test"},
      {"a///b", "found '/'"},
      {"a/ //b", "found '//'"},
      {"/ //b", "found '//'"},
      {"a b", "found 'b'"},
      {"a: b", "found ':'"},
      {"'a", "never closed"},
      {"a\xC3", "not valid UTF-8"},
      {"a\u00A0= 1", "U+00A0"},
      {"1e3", "no exponent"},
      {".[a]", "self::node()"},
      {"$x", "--var x="},
      {"contians(a, b)", "Did you mean 'contains'"},
      {"fn:count(a)", "Did you mean 'count'"},
      {"a/txet()", "Did you mean 'text'"},
      {"decendant::a", "Did you mean 'descendant'"},
      {"substring(a)", "substring(text, start, length?)"},
      {"true(1)", "too many"},
      {"count(1)", "count() needs a node-set"},
      {"name(distinct-values(a))", "sequence of strings"},
      {"'a'[1]", "a predicate needs"},
      {"(1)/a", "a step needs"},
      {"a | 1", "'|' needs"},
      {"for $x in a return $x", "'for' is the start of an XPath 2"},
      {"some $x in a satisfies $x", "quantifier"},
      {"if (a) then b else c", "conditional"},
      {"a eq b", "value comparison"},
      {"(1, 2)", "sequence"},
      {"a/name()", "--column"},
      {"a/(b|c)", "XPath 2"},
      {"a[b == 1]", "Use = or !="},
      {"a[b = “x”]", "typographic"},
      {"matches(a, '(')", "character 12: bad regular expression"},
      {"matches(a, b, 'z')", "character 15: unknown flag"},
      {"replace(a, 'x*', b)", "empty string"},
      {"replace(a, b, '$')", "character 15: the replacement"},
  };
  for (const auto& [query, part] : cases) EXPECT_THAT(refusal(query), HasSubstr(part)) << query;
  EXPECT_EQ(refusal("matches(a, '(', 'q') or matches(a, '(', b)"), "");
}

TEST(Parser, PutsTheCaretUnderThePlace) {
  EXPECT_THAT(refusal("книга\n]"), HasSubstr("\n  книга ]\n        ^\n"));
  EXPECT_THAT(refusal(repeat("é", 500) + "]" + repeat("x", 500)),
              HasSubstr("\n  ..." + repeat("é", 60) + "]" + repeat("x", 59) + "...\n" +
                        repeat(" ", 65) + "^\n"));
}

TEST(Parser, BoundsTheTree) {
  EXPECT_EQ(refusal("a[" + repeat("@k = 1 or ", 20'000) + "b]"), "");
  EXPECT_EQ(refusal(repeat("a | ", 20'000) + "b"), "");
  EXPECT_EQ(refusal(repeat("1 + ", 1000) + "1"), "");
  EXPECT_EQ(refusal(repeat("a[", kMaxNesting) + "a" + repeat("]", kMaxNesting)), "");
  for (const char* link : {"1+", "-", "a/", "a[1]/"}) {
    EXPECT_THAT(refusal(repeat(link, 100'000) + "a"), HasSubstr("chains more")) << link;
  }
  EXPECT_THAT(refusal("a" + repeat("[1]", 100'000)), HasSubstr("chains more"));
  for (const char* opener : {"(", "a[", "not("}) {
    EXPECT_THAT(refusal(repeat(opener, 100'000)), HasSubstr("nests more")) << opener;
  }
  EXPECT_THAT(refusal(repeat("a", kMaxQueryBytes + 1)), HasSubstr("longer than"));
  EXPECT_THAT(refusal(repeat("$v or ", 2000) + "1", {.variables = {{"v", repeat("x", 1000)}}}),
              HasSubstr("expand"));
}

TEST(Parser, RefusesOrReprintsRandomTokens) {
  const std::vector<std::string> tokens = {"a",  "or", "div", "*", "/",  "//",     ".",      "..",
                                           "@",  "[",  "]",   "(", ")",  "|",      "-",      "1",
                                           "''", "=",  " ",   ":", "::", "text()", "count(", "é"};
  std::seed_seq seed{1};
  std::mt19937 random(seed);
  int parsed = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string query;
    for (auto left = random() % 8; left > 0; --left) query += tokens[random() % tokens.size()];
    if (!refusal(query).empty()) continue;
    ++parsed;
    const std::string spelled = to_string(parse(query));
    EXPECT_EQ(to_string(parse(spelled)), spelled) << query;
  }
  EXPECT_GT(parsed, 1000);
}

}  // namespace
}  // namespace coppice::xpath
