#include <gmock/gmock.h>

#include "base/error.hpp"
#include "tests/engine/subject.hpp"

namespace coppice::engine_test {
namespace {

using coordinator::Query;
using worker::Format;

const std::array<oracle::Document, 2> kShelves{{
    {"one.xml",
     "<s xmlns:p='urn:p'><b id='1' p:k='x'><t>B &amp; b</t><n>10</n><!--c--></b>"
     "<b id='2'><t>A</t><n>9</n><see>1</see></b><b id='3'><t>A</t></b></s>"},
    {"two.xml", "<s><b id='1'><t>C</t><t>D</t><n>x</n></b></s>"},
}};

class Flwr : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    subject().load("whole", kShelves, {0});
    subject().load("cut", kShelves, {64});
  }
  static Subject& subject() { return Subject::with_workers(3); }

  static std::string answer(Query query) {
    query.collection = "whole";
    std::string whole = subject().answer(query);
    query.collection = "cut";
    EXPECT_EQ(subject().answer(query), whole) << query.xpath;
    return whole;
  }
};

TEST_F(Flwr, BuildsAndOrders) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"<r>{ for $b in //b where $b/n < 10 return <h i='{$b/@id}.'>{ $b/t/text() }</h> }</r>",
       "<r><h i=\"2.\">A</h></r>\n"},
      {"<r a='&lt;'> <s>{ for $b in //none return $b }</s> x </r>", "<r a=\"&lt;\"><s/> x </r>\n"},
      {"<r>{ for $b in //b return (count($b/t), 'it''s') }</r>",
       "<r>1 it's 1 it's 1 it's 2 it's</r>\n"},
      {"for $b in (//b)[last()] let $t := $b/t, $n := count($t) return ($t, $n * 2)",
       "<t>C</t>\n<t>D</t>\n4\n"},
      {"for $b in //b order by $b/t[1] descending, $b/@id descending return string($b/@id)",
       "1\n1\n3\n2\n"},
      {"for $n in //n order by $n return $n/text()", "10\n9\nx\n"},
      {"for $n in //n order by number($n) empty greatest return $n/text()", "9\n10\nx\n"},
      {"for $b in //b order by $b/n return string($b/n)", "\n10\n9\nx\n"},
      // The variable inside a predicate, and a path that stays in the binding's document.
      {"for $b in //b where //b[see = $b/@id] return $b/t/text()", "B & b\n"},
      {"(: note :) for $s in /s return count(s/b) (: the context is still the root :)", "3\n1\n"},
      {"for $k in //@*:k return <p:e xmlns:p='urn:other'>{ $k }{{}}</p:e>",
       "<p:e xmlns:p=\"urn:other\" xmlns:p_1=\"urn:p\" p_1:k=\"x\">{}</p:e>\n"},
      {"declare namespace q = 'urn:q'; for $t in //t[. = 'C'] return <q:e xmlns='urn:d'>{$t}</q:e>",
       "<q:e xmlns=\"urn:d\" xmlns:q=\"urn:q\"><t xmlns=\"\">C</t></q:e>\n"},
  };
  for (const auto& [query, expected] : cases) EXPECT_EQ(answer({query}), expected) << query;
}

TEST_F(Flwr, FormatsLimitsAndDocuments) {
  const std::string items =
      "for $b in //b[@id = 1] return (<e>{ $b/t, $b/comment() }</e>, 1 div 0)";
  EXPECT_EQ(answer({.xpath = items, .format = Format::count}), "4\n");
  EXPECT_EQ(answer({.xpath = items, .format = Format::csv}),
            "value\nB & b\nInfinity\nCD\nInfinity\n");
  EXPECT_EQ(answer({.xpath = items, .limit = 2, .format = Format::json}),
            R"({"doc":"one.xml","type":"element","name":"e","value":"B & b",)"
            R"("xml":"<e><t xmlns:p=\"urn:p\">B &amp; b</t><!--c--></e>"})"
            "\n"
            R"({"doc":"one.xml","type":"number","value":"Infinity"})"
            "\n");
  const std::string wrapped = "<r>{ for $t in //t order by $t descending return string($t) }</r>";
  EXPECT_EQ(answer({.xpath = wrapped, .format = Format::text}), "D C B & b A A\n");
  EXPECT_EQ(answer({.xpath = wrapped, .per_document = true}), "<r>B &amp; b A A</r>\n<r>D C</r>\n");
}

TEST_F(Flwr, RefusesByName) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"for $a in //a, $b in //b return $a", "a second variable in 'for'"},
      {"for $a in //a for $b in //b return $a", "a second 'for'"},
      {"for $a in //a return <e>{ for $b in $a/b return $b }</e>", "a 'for' or 'let' here"},
      {"for $a at $i in //a return $a", "'at'"},
      {"for $a in //a group by $a return $a", "'group by'"},
      {"for $a in //a return element e { $a }", "a computed constructor"},
      {"for $a in //a return if ($a) then 1 else 2", "'if'"},
      {"for $a in //a where some $b in $a satisfies $b return $a", "'some'"},
      {"declare function f() { 1 }; 1", "this declaration"},
      {"<r>{ //a }</r>", "outside the 'for'"},
      {"for $a in //a return <e></f>", "expected </e>"},
      {"for $a in //a return <e a='1' a='2'/>", "'a' is repeated"},
      {"for $a in //a return <z:e/>", "'z' is not bound"},
      {"for $a in //a return <e>&nbsp;</e>", "cannot stand for itself"},
      {"for $a in //a return $b", "$b is not bound"},
      {"for $a in 1 return $a", "needs a node-set"},
      {"for $a in //a", "expected 'return'"},
      {"for $a in //a return " + std::string(100'000, '('), "nests more than"},
      {"for $b in //b order by $b/t return $b", "has 2 items in two.xml"},
      {"for $b in //b return <e>x{ $b/@id }</e>", "cannot be a child"},
      {"for $s in /s return <e>{ $s/b/@id }</e>", "'id' twice"},
  };
  for (const auto& [query, cause] : cases) {
    EXPECT_THAT([&query = query] { answer({.xpath = query, .language = xpath::Language::xpath1}); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(cause)))
        << query.substr(0, 100);
  }
  std::string doubling = "for $a in //a ";
  for (int i = 0; i < 40; ++i) doubling += "let $a := $a | $a ";
  EXPECT_THAT(
      [&] { answer({.xpath = doubling + "return $a", .language = xpath::Language::xpath1}); },
      testing::ThrowsMessage<Error>(testing::HasSubstr("expand to more")));
}

}  // namespace
}  // namespace coppice::engine_test
