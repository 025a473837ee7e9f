// XQuery on a real cluster: its answers on every cut, where its parts run, and its formats.

#include <gmock/gmock.h>

#include <sstream>

#include "base/format.hpp"
#include "tests/engine/agreement.hpp"
#include "tests/xquery/case_files.hpp"

namespace coppice::xquery_test {
namespace {

using engine_test::Subject;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using worker::Format;

Subject& shop_on(int workers, unsigned segment_bytes) {
  std::ostringstream xml;
  xml << std::ifstream(case_folder("stored") / "shop.xml").rdbuf();
  const oracle::Document shop{"shop.xml", xml.str()};
  Subject& subject = Subject::with_workers(workers);
  subject.load("shop", {&shop, 1}, {segment_bytes, segment_bytes == 64});
  return subject;
}

coordinator::Query on_shop(const std::string& text, Format format = Format::xml) {
  return {.xpath = text, .collection = "shop", .format = format};
}

std::string error_of(Subject& subject, const coordinator::Query& query) {
  try {
    return "no error, but " + subject.answer(query);
  } catch (const Error& error) {
    return error.what();
  }
}

TEST(Stored, GivesEachCaseItsAnswerOnEveryCut) {
  for (const auto& [workers, bytes] : {std::pair(1, 0U), {3, 1U}, {3, 64U}, {1, 150U}, {3, 300U}}) {
    Subject& subject = shop_on(workers, bytes);
    std::size_t turn = bytes;
    for (const auto& [text, expected] : cases_in("stored")) {
      coordinator::Query query = on_shop(text);
      query.language = xpath::Language::xquery;
      query.nul_terminated = true;
      query.algorithm = engine_test::kAlgorithms.at(++turn % engine_test::kAlgorithms.size());
      std::string answer;
      try {
        answer = with_spaces(subject.answer(query));
      } catch (const Error& error) {
        answer = code_in(error.what());
      }
      EXPECT_EQ(answer, expected) << text << "\ncut " << bytes;
    }
  }
}

/// What `explain --analyze` says of the last stage.
std::string last_stage_of(const std::string& text) {
  const std::string explained = shop_on(3, 0).explanation(on_shop(text), true);
  return explained.substr(std::min(explained.size(), explained.rfind("\nstage ")));
}

TEST(Stages, JoinOnTheWorkersHoweverTheJoinIsSpelled) {
  shop_on(3, 0);
  for (const char* text :
       {"for $c in //customer, $o in //order where $o/@customer = $c/@id return $o/line/@sku",
        "for $c in //customer let $o := //order[@customer eq $c/@id] return sum($o/line/@qty) idiv "
        "1",
        "//customer[some $o in //order satisfies $o/@customer = @id] ! string(@name)",
        "declare function local:of($c) { collection()//order[@customer = $c/@id] }; "
        "//customer ! <c>{local:of(.)}</c>"}) {
    const std::string explained = Subject::with_workers(3).explanation(on_shop(text), true);
    EXPECT_THAT(explained, AllOf(HasSubstr("broadcast global"),
                                 Not(testing::ContainsRegex("on rank 0 [1-9]"))));
    EXPECT_GT(explained.find("hash join on"), explained.find("\nstage ")) << explained;
    EXPECT_THAT(explained, HasSubstr("hash join on"));
  }
  EXPECT_THAT(Subject::with_workers(3).explanation(
                  on_shop("for $a in //line, $b in //line where $a/@qty < $b/@qty * 1 return $b")),
              HasSubstr("sort join on"));
}

TEST(Stages, GroupAndCutToTheTopOnTheWorkers) {
  EXPECT_THAT(
      last_stage_of("for $l in //line group by $s := $l/@sku return $s || sum($l/@qty)"),
      AllOf(HasSubstr("group by $s, sum as"), Not(HasSubstr("members")), HasSubstr("rows 3,")));
  EXPECT_THAT(last_stage_of("(for $l in //line order by $l/@qty return $l)[1]"),
              AllOf(HasSubstr("sort, keeping the top"), HasSubstr("rows 2,")));
  EXPECT_THAT(last_stage_of("avg(//line[@qty > 0]/xs:decimal(@price))"),
              AllOf(HasSubstr("aggregate, count as"), HasSubstr("rows 1,")));
  EXPECT_THAT(last_stage_of("for $o in //order where $o/@customer eq 'c2' return <o>{$o/@id}</o>"),
              AllOf(HasSubstr("[attribute::customer = "), HasSubstr("write $")));
}

TEST(Formats, GiveTypesInJsonAndMapsAsRows) {
  Subject& subject = shop_on(3, 64);
  EXPECT_EQ(subject.answer(on_shop("xs:date((//@date)[1]), 1.5, map {'a': [1]}", Format::json)),
            R"({"type":"string","value":"2024-01-15","xs_type":"xs:date"}
{"type":"number","value":1.5,"xs_type":"xs:decimal"}
{"type":"map","value":{"a":[1]}}
)");
  EXPECT_EQ(subject.answer(on_shop("//order ! map {'id': @id, '=sku': line/@sku}", Format::csv)),
            "id,'=sku\no1,a|b\no2,a\no3,c\n");
  EXPECT_THAT(error_of(subject, on_shop("map {'a': 1}, map {'b': 2}", Format::csv)),
              HasSubstr("the key 'b'"));

  coordinator::Query table = on_shop("for $o in //order order by $o/@date return $o", Format::csv);
  table.columns = {{"n", "position()"}, {"year", "year-from-date(@date)"}};
  table.limit = 2;
  EXPECT_EQ(subject.answer(table), "n,year\n1,2023\n2,2024\n");
}

TEST(Limits, EndARunawayQueryAndLeaveTheClusterWell) {
  Subject& subject = shop_on(3, 0);
  EXPECT_THAT(
      error_of(
          subject,
          on_shop("declare function local:f($n) { 1 + local:f($n + 1) }; //order ! local:f(1)")),
      testing::AnyOf(HasSubstr("nest more than"), HasSubstr("memory")));
  EXPECT_THAT(error_of(subject, on_shop("1 to 10000000000")), HasSubstr("XPDY0130"));
  coordinator::Query slow = on_shop("//order ! sum(for $i in 1 to 4000000000 return $i * @none)");
  slow.timeout_seconds = 0.2;
  EXPECT_THAT(error_of(subject, slow), HasSubstr("timed out"));
  EXPECT_EQ(subject.answer(on_shop("count(//order) idiv 1")), "3\n");
}

TEST(Limits, LetALargeGroupAndSortGoToDisk) {
  Subject subject(2, 1, "16M");
  std::string xml = "<r>";
  for (int i = 0; i < 200'000; ++i) xml += formatted("<k n='{}'>{}</k>", i, i * 7919 % 150'000);
  const oracle::Document keys{"keys.xml", xml + "</r>"};
  subject.load("shop", {&keys, 1}, {200'000});
  // A group's first member has the group's own place, and sorted keys have theirs.
  for (const char* text :
       {"count(for $k in //k group by $v := data($k) count $i where $k[1]/@n = $i - 1 return $v)",
        "count(for $k in //k[@n < 150000] order by xs:integer($k) descending count $i "
        "where $k = 150000 - $i return $k/@n)"}) {
    EXPECT_EQ(subject.answer(on_shop(text)), "150000\n") << text;
    EXPECT_THAT(subject.explanation(on_shop(text), true), HasSubstr("spilled: ")) << text;
  }
}

TEST(Languages, LeaveXPath1ItsAnswersUnlessXQueryIsAskedFor) {
  Subject& subject = shop_on(1, 0);
  coordinator::Query query = on_shop("count(//order[@date > '2024-01-01'])");
  EXPECT_EQ(subject.answer(query), "0\n");
  EXPECT_THAT(subject.explanation(query), HasSubstr("language: xpath1"));
  query.language = xpath::Language::xquery;
  EXPECT_EQ(subject.answer(query), "2\n");
  EXPECT_THAT(subject.explanation(query), HasSubstr("language: xquery"));
}

}  // namespace
}  // namespace coppice::xquery_test
