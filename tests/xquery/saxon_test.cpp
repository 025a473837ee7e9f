// Random FLWORs over several documents, against Saxon-HE, and against themselves on every cut.

#include <gmock/gmock.h>

#include <regex>
#include <sstream>

#include <nlohmann/json.hpp>
#include "base/format.hpp"
#include "tests/engine/agreement.hpp"
#include "tests/oracle/grammar.hpp"
#include "tests/xquery/case_files.hpp"

namespace coppice::xquery_test {
namespace {

/// ALL stands for the documents, and « and » for braces. Groups are sorted, since their order is
/// left to the implementation.
constexpr std::string_view kFlworGrammar = R"(
  Query: 6 {Loop} ; 4 {Join} ; 4 {Group} ; 3 {Total} ; 2 {Top} ; 2 {Nodes} ; 1 <w>«{Join}»</w>
  Query: 1 let $s := {Nodes} return (count($s), $s[2], $s[last()]/@k, $s/b[1]) ; 1 {Window}
  Query: 1 let $t := for $v in {Nodes} return <t n="«count($v/*)»">«$v/b»</t> return $t[@n > 0] ! b/@k
  Nodes: 3 ALL//{Step} ; 2 ALL/r/{Step} ; 1 ALL/r/a/{Step} ; 1 ALL//{Step}/{Step} ; 1 ALL//b/..
  Nodes: 1 (ALL//a | ALL//c) ; 1 (ALL//{Step})[position() < 5] ; 1 ALL//{Name}[{Kin}]
  Step: 5 {Name} ; 1 {Name}[@k] ; 1 {Name}[1] ; 1 {Name}[last()] ; 1 {Name}[@k = {Text}]
  Step: 1 {Name}[@n > 1] ; 1 {Name}[not({Name})] ; 1 {Name}[count(*) > 1][1]
  Kin: 1 @k = ../*/@j ; 1 not(@k = preceding-sibling::*/@k) ; 1 @n = max(../*/@n) ; 1 @k = //c/@k
  Kin: 1 following-sibling::*[1]/@k = @k ; 1 not(@k = preceding::c/@k) ; 1 ancestor::a[1]/@n > @n
  Name: 4 a ; 4 b ; 2 c ; 2 *
  Text: 2 "x" ; 2 "y" ; 1 "1"
  Path: 3 $v/{Step} ; 2 $v//{Step} ; 2 $v ; 1 $v/.. ; 1 $v/following-sibling::{Step} ; 1 $v/../{Name}
  Path: 1 $v/following::c[1] ; 1 $v/ancestor::*
  Key: 3 $v/@k ; 1 $v/@j ; 1 name($v) ; 1 count({Path}) ; 1 number($v/@n) ; 1 $v/*[1]/@k
  Number: 3 $v/@n ; 1 count({Path}) ; 1 {Path}/@n ; 1 xs:integer($v/@n) ; 1 xs:decimal($v/@n) div 4
  Number: 1 (try « xs:integer($v/@j) » catch * « -1 »)
  Test: 2 {Path} ; 2 $v/@k = {Text} ; 1 {Number} > 1 ; 1 not({Test}) ; 1 {Test} and {Test}
  Test: 1 ({Test} or {Test}) ; 1 (some $q in {Path} satisfies $q/@k = $v/@j) ; 1 $v/@j castable as xs:integer
  Where: 2 (: all :) ; 3 where {Test}
  Item: 2 {Path} ; 2 {Key} ; 1 {Number} ; 2 <e k="«{Key}»">«{Path}»</e> ; 1 ({Item}, {Item})
  Item: 1 (if ({Test}) then {Item} else {Item}) ; 1 string($v) ; 1 xs:integer($v/@j)
  Order: 2 (: as they come :) ; 1 stable order by {Key} ; 1 stable order by {Key} descending empty greatest, {Key}
  Loop: 3 for $v in {Nodes} {Where} {Order} return {Item} ; 1 for $v at $i in {Nodes} {Where} return ($i, {Item})
  Loop: 1 for $u in {Nodes}, $v in $u/{Step} {Where} {Order} count $i return ($i, $u/@k, {Item})
  Loop: 1 for $u in {Nodes} for $v allowing empty in $u/c return count(($u, $v))
  On: 4 $v/@k = $u/@j ; 2 $u/@k eq $v/@k ; 1 $v/*/@k = $u/*/@j ; 2 $v/@n < $u/@n * 1 ; 1 number($u/@n) = $v/@n
  On: 1 $u/@n > 1 and {On} ; 1 {On} and {Test} ; 1 $v/@k >= $u/@k
  Join: 2 for $u in {Nodes}, $v in {Nodes} where {On} return ($u/@n, {Item})
  Join: 2 for $u in {Nodes} let $m := for $v in {Nodes} where {On} return $v return {Matches}
  Join: 1 for $u in {Nodes} let $m := {Nodes}[@k = $u/@j] return {Matches}
  Join: 1 for $u in {Nodes} where some $v in {Nodes} satisfies {On} return $u/@n
  Join: 1 for $k in distinct-values({Nodes}/@k) let $m := {Nodes}[@j = $k] return ($k, {Matches})
  Matches: 2 count($m) ; 1 sum($m/@n) ; 1 <m>«$m/b»</m> ; 1 $m[1] ; 1 string-join($m//@k, "-") ; 1 $m/../@n
  Group: 1 for $v in {Nodes} {Where} let $m := $v group by $g := {Key} order by $g return ($g, {Matches}, {Sum}($v/@n))
  Sum: 1 sum ; 1 avg ; 1 min ; 1 max ; 1 count
  Total: 2 {Sum}(for $v in {Nodes} {Where} return {Number}) ; 1 {Sum}({Nodes}/@n) ; 1 count({Join})
  Total: 1 distinct-values({Nodes}/@k) ; 1 exists({Nodes}) ; 1 sum({Nodes}/@j)
  Top: 1 (for $v in {Nodes} stable order by {Key} return {Path})[position() <= 3]
  Top: 1 for $v in {Nodes} stable order by {Key} descending count $i where $i <= 2 return {Key}
  Window: 1 for tumbling window $m in {Nodes} start $s when $s/@k = {Text} return {Matches}
  Window: 1 for sliding window $m in {Nodes} start at $s when true() only end at $e when $e - $s = 2 return {Matches}
)";
constexpr int kFlworsPerCorpus = 120;
constexpr std::string_view kFailed = "failed";

/// `n` is always a number. `j` is sometimes one.
void add_random_element(SeededRandom& random, int depth, std::string& xml) {
  const auto pick = [&](std::string_view letters) { return letters[random.below(letters.size())]; };
  const char name = depth == 1 ? pick("aaab") : pick("abbc");
  xml += formatted("<{} n=\"{}\"", name, random.below(4));
  if (random.percent(80)) xml += formatted(" k=\"{}\"", pick("xxyz1"));
  if (random.percent(60)) xml += formatted(" j=\"{}\"", pick("xy1123"));
  xml += formatted(">{}", pick("pqr"));
  for (auto left = depth < 4 ? random.below(5 - depth) : 0; left > 0; --left)
    add_random_element(random, depth + 1, xml);
  xml += formatted("</{}>", name);
}

struct FlworTrial {
  explicit FlworTrial(std::uint64_t seed) {
    SeededRandom random(seed);
    for (std::uint64_t i = 0; i <= seed % 3; ++i) {
      std::string xml = "<r n=\"0\">";
      for (auto left = 3 + random.below(5); left > 0; --left) add_random_element(random, 1, xml);
      documents.push_back({formatted("{}-{}.xml", seed, i), xml + "</r>"});
    }
    static const oracle::Grammar grammar(kFlworGrammar);
    while (queries.size() < kFlworsPerCorpus) {
      const std::string query = grammar.expand("{Query}", random, 60);
      queries.push_back(std::regex_replace(std::regex_replace(query, std::regex("«"), "{"),
                                           std::regex("»"), "}"));
    }
  }
  std::vector<oracle::Document> documents;
  std::vector<std::string> queries;
};

/// A line for each query. One run, since Java is slow to start.
std::string saxon_answers(std::span<const FlworTrial> trials) {
  const end_to_end::ScratchDatabase scratch;
  std::string prolog =
      "declare function local:line($items) { string-join($items ! (if (. instance of element() or "
      ". instance of document-node()) then serialize(.) else string(.)), ' ') };\n";
  std::string lines = "()";
  for (const FlworTrial& trial : trials) {
    const std::string all = formatted("$all{}", &trial - trials.data());
    prolog += formatted("declare variable {} := (()", all);
    for (const oracle::Document& document : trial.documents) {
      scratch.write(document.name, document.xml);
      prolog += formatted(", doc('{}')", document.name);
    }
    prolog += ");\n";
    lines += formatted(", (count({})[. = 0])", all);
    for (const std::string& query : trial.queries) {
      lines += formatted(",\ntry {{ local:line(({})) }} catch * {{ 'failed' }}",
                         std::regex_replace(query, std::regex("ALL"), "$" + all));
    }
  }
  const end_to_end::Words java = {
      "/usr/bin/java",
      "-XX:TieredStopAtLevel=1",
      "-cp",
      "/usr/share/java/Saxon-HE.jar",
      "net.sf.saxon.Query",
      "-opt:0",
      "-tree:linked",
      "!method=text",
      "-q:" +
          scratch.write("all.xq", formatted("{}string-join(({}, ''), '&#10;')", prolog, lines))};
  const end_to_end::Outcome outcome =
      end_to_end::Program(java, scratch.folder(), "LC_ALL=C.UTF-8", {}).wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return outcome.out;
}

/// The items, and then the error if there is one.
std::pair<std::string, std::string> our_answer(engine_test::Subject& subject,
                                               const coordinator::Query& query) {
  engine_test::Collected output;
  try {
    subject.database().query(query, output);
    return {with_spaces(output.text), ""};
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::bad_query) << error.what() << "\n" << query.xpath;
    return {with_spaces(output.text), error.what()};
  }
}

/// Each query of a trial with one document, by the stream filter, must give what the cluster gives.
void expect_filter_to_agree(const FlworTrial& trial,
                            const std::map<std::string, std::string>& answers) {
  end_to_end::Words words = {"filter", "--format", "json", "--unshared", "paths"};
  for (const auto& [text, answer] : answers) words.insert(words.end(), {"-e", text});
  std::istringstream lines(end_to_end::ScratchDatabase().output(words, {trial.documents[0].xml}));
  std::vector<std::size_t> items(answers.size());
  std::vector<std::string> filtered(answers.size());
  for (std::string line; std::getline(lines, line);) {
    const nlohmann::json item = nlohmann::json::parse(line);
    const std::size_t index = std::stoul(item.at("subscription").get<std::string>()) - 1;
    const nlohmann::json& value = item.contains("xml") ? item["xml"] : item["value"];
    filtered[index] += items[index]++ == 0 ? "" : " ";
    filtered[index] += value.is_string() ? value.get<std::string>() : value.dump();
  }
  auto own = filtered.begin();
  // JSON's reader rounds long decimals.
  const std::regex digits(R"((\.\d{6})\d+)");
  for (const auto& [text, answer] : answers) {
    EXPECT_EQ(std::regex_replace(*own++, digits, "$1"), std::regex_replace(answer, digits, "$1"))
        << text;
  }
}

TEST(Saxon, AnswersRandomFlworsAlike) {
  std::vector<FlworTrial> trials;
  for (const std::uint64_t seed : engine_test::seeds(4)) trials.emplace_back(seed);
  std::istringstream answers(saxon_answers(trials));
  constexpr std::array kCuts = {std::pair(1, 0U), std::pair(3, 40U), std::pair(3, 200U),
                                std::pair(1, 600U), std::pair(3, 100'000U)};
  for (const FlworTrial& trial : trials) {
    for (const auto& [workers, bytes] : kCuts) {
      engine_test::Subject::with_workers(workers).load(std::to_string(bytes), trial.documents,
                                                       {bytes, bytes == 200});
    }
    std::map<std::string, std::string> sound_answers;
    for (const std::string& text : trial.queries) {
      std::string expected;
      ASSERT_TRUE(std::getline(answers, expected));
      std::optional<std::pair<std::string, std::string>> first;
      std::size_t turn = expected.size();
      for (const auto& [workers, bytes] : kCuts) {
        const coordinator::Query query{
            .xpath = std::regex_replace(text, std::regex("ALL"), "collection()"),
            .collection = std::to_string(bytes),
            .algorithm = engine_test::kAlgorithms.at(++turn % engine_test::kAlgorithms.size()),
            .nul_terminated = true};
        const auto answer = our_answer(engine_test::Subject::with_workers(workers), query);
        if (!first) first = answer;
        ASSERT_EQ(answer, *first) << query.xpath << "\ncut " << bytes << " of "
                                  << trial.documents[0].name;
      }
      EXPECT_EQ(first->second.empty() ? first->first : kFailed, expected)
          << text << "\n"
          << first->second << "\non " << trial.documents[0].name;
      if (first->second.empty())
        sound_answers[std::regex_replace(text, std::regex("ALL"), "collection()")] = first->first;
    }
    if (trial.documents.size() == 1) expect_filter_to_agree(trial, sound_answers);
  }
}

}  // namespace
}  // namespace coppice::xquery_test
