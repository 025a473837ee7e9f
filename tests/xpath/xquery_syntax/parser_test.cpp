#include "xpath/xquery/syntax/parser.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "base/format.hpp"
#include "xpath/xquery/library/builtins.hpp"

namespace coppice::xquery {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

/// The error as a user sees it, or nothing for a valid query.
std::string fault_in(std::string_view query, std::span<const std::string> columns = {}) {
  try {
    parse_module(query, {}, columns);
    return "";
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::bad_query);
    EXPECT_NE(error.hint(), "") << query;
    return formatted("{}\n{}", error.what(), error.hint());
  }
}

std::string repeated(std::string_view piece, std::size_t times) {
  std::string text;
  for (std::size_t done = 0; done < times; ++done) text += piece;
  return text;
}

TEST(XQueryParser, GivesEachStaticErrorItsCodeColumnAndHint) {
  struct Case {
    std::string_view query;
    std::string_view code;
    int column;
    std::string_view says;
  };
  const std::vector<Case> cases = {
      {"if (1) then 2", "XPST0003", 14, "else ()"},
      {"1 < 2 < 3", "XPST0003", 7, "'and'"},
      {"10div 3", "XPST0003", 3, "space"},
      {"'a & b'", "XPST0003", 4, "&amp;"},
      {"(: (: :) 1", "XPST0003", 1, "nest"},
      {"//a[b AND c]", "XPST0003", 7, "lower case"},
      {"for $b in //b group by $b/@y return 1", "XPST0003", 24, "Name the key"},
      {"decendant::a", "XPST0003", 1, "descendant"},
      {"1 + if (1) then 2 else 3", "XPST0003", 5, "parentheses"},
      {"delete node //a", "XPST0003", 1, "XQuery Update"},
      {"$nowhere 1", "XPST0003", 10, "found a number"},
      {"let $title := 1 return $titel", "XPST0008", 24, "$title"},
      {"declare variable $v := $v; 1", "XPST0008", 24, "not in scope"},
      {"cuont(1)", "XPST0017", 1, "count"},
      {"sqrt(2)", "XPST0017", 1, "math:sqrt"},
      {"count(1, 2)", "XPST0017", 1, "fn:count($"},
      {"unparsed-text('a')", "XPST0017", 1, "reads a file"},
      {"1 instance of integer", "XPST0051", 15, "xs:integer"},
      {"1 cast as xs:NOTATION", "XPST0080", 11, "xs:string"},
      {"<p:a/>", "XPST0081", 1, "--ns p=URI"},
      {"import schema 'u'; 1", "XQST0009", 1, "schema awareness"},
      {"import module 'u'; 1", "XQST0016", 1, "import module"},
      {"<a xmlns='{1}'/>", "XQST0022", 4, "computed"},
      {"function($a, $a) { 1 }", "XQST0039", 14, "$a"},
      {"<a b='1' b='2'/>", "XQST0040", 10, "twice"},
      {"declare function f() { 1 }; 1", "XQST0045", 18, "local:f"},
      {"validate { <a/> }", "XQST0075", 1, "schema awareness"},
      {"for $a in 1 order by $a collation 'x' return 1", "XQST0076", 25, "x"},
      {"for $a at $a in 1 return 1", "XQST0089", 11, "twice"},
      {"'&#0;'", "XQST0090", 2, "number"},
      {"for $a in 1 group by $b return 1", "XQST0094", 22, "$b :="},
      {"declare default decimal-format decimal-separator=','; 1", "XQST0098", 1, "grouping"},
      {"<é>é</b>", "XQST0118", 7, "<é>"},
  };
  for (const auto& [query, code, column, says] : cases) {
    const std::string fault = fault_in(query);
    EXPECT_THAT(fault, StartsWith(formatted("{}: line 1, column {}: ", code, column))) << query;
    EXPECT_THAT(fault, HasSubstr(says)) << query;
  }
}

TEST(XQueryParser, ShowsTheLineOfTheFaultWithACaret) {
  EXPECT_THAT(fault_in("for $a in 1\nreturn $b\n+ 1"),
              StartsWith("XPST0008: line 2, column 8: the variable $b is not in scope\n"
                         "  return $b\n"
                         "         ^\n"));
  EXPECT_THAT(fault_in("//a", std::vector<std::string>{"@b", "c +"}),
              StartsWith("XPST0003: line 3, column 4: "));
}

TEST(XQueryParser, ResolvesNamesThatAreDeclaredLater) {
  EXPECT_EQ(fault_in("declare variable $a := local:f(); declare function local:f() { $b }; "
                     "declare variable $b := <e a='{ p:x cast as p:int }' "
                     "xmlns:p='http://www.w3.org/2001/XMLSchema'/>; $a"),
            "");
}

TEST(XQueryParser, BoundsDepthButNotLength) {
  for (const std::string& deep :
       {repeated("(", 5000), repeated("<a>", 5000), "1" + repeated("+1", 5000),
        "a" + repeated("/a", 5000), "a" + repeated("[1]", 5000), "1" + repeated("=>head()", 5000),
        "1 instance of " + repeated("array(", 5000), repeated("if (1) then 1 else ", 5000) + "1",
        "switch (1)" + repeated(" case 1 return 1", 5000) + " default return 1"}) {
    EXPECT_THAT(fault_in(deep), StartsWith("XPDY0130")) << deep.substr(0, 30);
  }
  for (const std::string& flat :
       {"1" + repeated(",1", 5000), "1" + repeated(" or 1", 5000), "1" + repeated("||1", 5000),
        repeated("let $a := 1 ", 5000) + "return 1", repeated("if (1) then 1 else ", 500) + "1"}) {
    EXPECT_EQ(fault_in(flat), "") << flat.substr(0, 30);
  }
}

TEST(XQueryParser, MatchesNamesAsWrittenUnlessTheyAreBound) {
  using Kind = xpath::NodeTest::Kind;
  const auto kind = [](std::string_view query, const xpath::Bindings& bindings = {}) {
    return parse_module(query, bindings).body.as<core::Step>().test.name.kind;
  };
  EXPECT_EQ(kind("p:a"), Kind::written_name);
  EXPECT_EQ(kind("p:a", {{{"p", "u"}}}), Kind::expanded_name);
  EXPECT_EQ(kind("a", {.strict_namespaces = true}), Kind::expanded_name);
  EXPECT_EQ(kind("declare default element namespace 'u'; a"), Kind::expanded_name);
  EXPECT_EQ(kind("declare default element namespace 'u'; @a"), Kind::written_name);
}

// A builtin is parsed only when a query uses it, so a fault in one would otherwise lie hidden.
TEST(XQueryParser, ReadsEveryBuiltin) {
  for (const Builtin& entry : builtins()) {
    if (entry.signature.starts_with("op:")) continue;
    const std::string_view name = entry.signature.substr(0, entry.signature.find('('));
    EXPECT_EQ(fault_in(formatted("{}#{}", name, std::ranges::count(entry.signature, '$'))), "");
  }
}

}  // namespace
}  // namespace coppice::xquery
