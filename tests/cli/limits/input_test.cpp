// The default limits through the built program: just inside them, and past them.

#include <gmock/gmock.h>

#include "tests/cli/fixture.hpp"

namespace coppice::end_to_end {
namespace {

using testing::HasSubstr;
using Limits = SharedCluster;

constexpr std::size_t kDeepest = 100'000;

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (; times > 0; --times) all += text;
  return all;
}

std::string nested(std::size_t depth) {
  return repeated("<a>", depth) + "x" + repeated("</a>", depth);
}

/// Ten levels of entities, each with ten of the one before.
std::string laughs(const std::string& body) {
  std::string dtd = "<!ENTITY e0 'lol'>";
  for (int level = 1; level <= 10; ++level) {
    dtd += "<!ENTITY e" + std::to_string(level) + " '" +
           repeated("&e" + std::to_string(level - 1) + ";", 10) + "'>";
  }
  return "<!DOCTYPE a [" + dtd + "]>" + body;
}

TEST_F(Limits, InputPastOneIsRefusedByNameAndTheClusterGoesOn) {
  load("good.xml", "<good/>");
  const int worker = status_of(database).workers[0].pid;
  const std::vector<std::pair<std::string, std::string>> refused{
      {nested(1'000'000), "--max-depth"},
      {laughs("<a>&e10;</a>"), "--max-expansion"},
      {laughs("<a x='&e10;'/>"), "--max-expansion"},
      {"<!DOCTYPE a [<!ELEMENT a " + repeated("(", 1'000'000) + "a>]><a/>", "bad.xml:1"},
      {"", "empty"}};
  for (const auto& [xml, cause] : refused) {
    database.write("bad.xml", xml);
    for (const Outcome& outcome :
         {run({"load", "bad.xml"}), database.run({"filter", "-e", "//z", "bad.xml"})}) {
      EXPECT_TRUE(ended(outcome, 1, cause));
      EXPECT_THAT(outcome.err, HasSubstr("bad.xml"));
    }
  }
  EXPECT_EQ(output({"list"}), "good.xml\n");
  EXPECT_EQ(status_of(database).workers[0].pid, worker);
}

TEST_F(Limits, TheDeepestDocumentOverflowsNoStack) {
  const std::string xml = nested(kDeepest);
  load("deep.xml", xml);
  EXPECT_TRUE(output({"get", "deep.xml"}).find(xml) != std::string::npos);
  EXPECT_EQ(output({"query", "count(//text()/ancestor::a[a])"}), "99999\n");
  EXPECT_EQ(output({"query", "//a[a]//a", "--format", "count", "--algorithm", "twigstack"}),
            "99999\n");
  const std::string copy = "for $a in /a return <a>{ $a/a }</a>";
  EXPECT_TRUE(output({"query", copy}) == xml + "\n");
  EXPECT_TRUE(database.output({"filter", "-e", copy, "deep.xml"}) == xml + "\n");
  EXPECT_TRUE(database.output({"filter", "-e", "/a", "deep.xml"}) == xml + "\n");
}

TEST_F(Limits, QueriesRunUpToTheirsAndAreRefusedBeyond) {
  load("deep.xml", nested(1000));
  const auto predicates = [](std::size_t depth) {
    return "/a" + repeated("[a", depth) + repeated("]", depth);
  };
  const auto elements = [](std::size_t depth) {
    return "for $a in /a return " + repeated("<b>", depth) + repeated("</b>", depth);
  };
  const auto count = [&](const std::string& query, const char* language = "auto") {
    database.write("q.txt", query);
    return std::array{run({"query", "--file", "q.txt", "--format", "count", "--lang", language}),
                      database.run({"filter", "--subscriptions", "q.txt", "--format", "count",
                                    "--lang", language, "deep.xml"})};
  };
  for (const std::string& query : {predicates(120), elements(120), repeated("/a", 1000),
                                   "1" + repeated("+1", 1000), repeated("a or ", 20'000) + "a"}) {
    for (const Outcome& outcome : count(query)) EXPECT_EQ(outcome.out, "1\t1\n") << outcome;
  }
  for (const std::string& query :
       {predicates(100'000), elements(100'000), repeated("/a", 100'000), repeated("(", 500'000),
        repeated("-", 500'000) + "1", "'" + std::string(2 << 20, 'x') + "'",
        "matches('a', '" + repeated("(", 500'000) + "')"}) {
    for (const Outcome& outcome : count(query, "xpath1")) EXPECT_TRUE(ended(outcome, 1, ":1"));
    // XQuery folds a run of signs, and reads a pattern only when it is used.
    for (const Outcome& outcome : count(query)) {
      EXPECT_TRUE(outcome.status == (query.starts_with('-') ? 0 : 1)) << outcome;
    }
  }
}

}  // namespace
}  // namespace coppice::end_to_end
