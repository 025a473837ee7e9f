// Predicates that would take quadratic time if each context listed its own nodes. The documents are
// wide and deep enough for the operators of plan/reuse_ops.hpp to build their indexes.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <string>
#include <vector>

#include "base/format.hpp"
#include "tests/engine/agreement.hpp"

namespace coppice::engine_test {
namespace {

/// `i` holds integers, `d` decimals, and `v` now and then what is no number.
std::string record_start(SeededRandom& random) {
  return formatted(
      "<a i='{}' d='0.{}' v='{}'{}>{}", random.below(40), random.below(10),
      random.percent(4) ? random.pick({"x", "-0", "01"}) : std::to_string(random.below(30)),
      random.percent(10) ? random.pick({" xml:lang='en'", " xml:lang='de'"}) : "",
      random.percent(70) ? formatted("<c>{}</c>", random.below(40)) : "");
}

oracle::Document wide_and_deep(SeededRandom& random, std::string name) {
  std::string xml = "<r>";
  for (const int width : {24, 2, 20}) {
    xml += "<s>";
    for (int sibling = 0; sibling < width; ++sibling) xml += record_start(random) + "</a>";
    xml += "</s>";
  }
  constexpr int kDepth = 24;
  for (int level = 0; level < kDepth; ++level) xml += record_start(random);
  for (int level = 0; level < kDepth; ++level) {
    xml += random.percent(30) ? record_start(random) + "</a></a>" : "</a>";
  }
  return {std::move(name), xml + "</r>"};
}

std::string overlapping_path(SeededRandom& random) {
  const std::string start = random.pick({"", "", "", "", "../", "../../", "ancestor::*[2]/",
                                         "parent::s/", "ancestor::a[last()]/", "preceding::a[1]/"});
  const std::string step =
      random.pick({"a", "*", "preceding-sibling::*", "following-sibling::a", "preceding::a",
                   "following::a", "ancestor::*", "ancestor-or-self::a", "descendant::a",
                   "preceding-sibling::a[@i > 9]", "ancestor::a[position() < 4]"});
  return start + step + random.pick({"", "/@i", "/@d", "/@v", "/c", "//c", "/../@i"});
}

std::string overlapping_query(SeededRandom& random) {
  std::string path = overlapping_path(random);
  std::string own = random.pick({"@i", "@v", "c", "number(@v)", "string(c)", "(@i | @v)"});
  if (random.percent(50)) {
    path = random.pick({"count", "sum", "min", "max", "avg", "number"}) + '(' + path + ')';
  } else if (random.percent(20)) {
    own = overlapping_path(random);
  }
  if (random.percent(50)) std::swap(path, own);
  return formatted("//{}[{} {} {}]", random.pick({"a", "a", "a", "*", "c/parent::a"}), own,
                   random.pick({"=", "=", "!=", "<", ">="}), path);
}

TEST(SharedWork, AgreesWithLibxml2OnEveryCut) {
  Subject& subject = Subject::with_workers(4);
  for (const std::uint64_t seed : seeds(1)) {
    SeededRandom random(seed);
    const std::array documents = {wide_and_deep(random, "1.xml"), wide_and_deep(random, "2.xml")};
    const oracle::Oracle oracle(documents);
    for (const Cut cut : {Cut{0}, Cut{1500}, Cut{400, true, Formats::mixed}}) {
      subject.load("overlaps", documents, cut);
      for (int count = 0; count < 120; ++count) {
        coordinator::Query query = query_of(overlapping_query(random), "overlaps");
        query.format = worker::Format::json;
        query.algorithm = kAlgorithms[count % kAlgorithms.size()];
        const auto expected = oracle.evaluate(query.xpath, oracle::query_bindings());
        EXPECT_EQ(difference(subject, query, expected).substr(0, 200), "")
            << query.xpath << " with seed " << seed << " at a cut of " << cut.segment_bytes;
      }
    }
  }
}

TEST(SharedWork, IsInThePlanOnEveryCut) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"//a[@i = ../a/@v]", "join = by pivot"},
      {"//a[../../s/a/@v < @i]", "join > by pivot"},
      {"//a[not(@i = preceding-sibling::a/@i)]", "join = on preceding-sibling"},
      {"//c[following::c != .]", "join != on following"},
      {"//a[@i <= ancestor::a/@i]", "join <= on ancestor"},
      {"//a[@v = max(../a/@v)]", "once for each pivot"},
      {"//a[count(../a) > 5]", "once for each pivot"},
      {"//a[count(preceding-sibling::a) > 5]", "count by index on preceding-sibling"},
      {"//a[sum(preceding::a/@d) > 5]", "sum by index on preceding"},
      {"//a/ancestor::a[1]", "pick ancestor 1"},
      {"//a[lang('en')]", "pick ancestor-or-self 1"},
  };
  Subject& subject = Subject::with_workers(4);
  SeededRandom random(0);
  const std::array documents = {wide_and_deep(random, "1.xml")};
  for (const Cut cut : {Cut{0}, Cut{400}}) {
    subject.load("overlaps", documents, cut);
    for (const auto& [xpath, words] : cases) {
      EXPECT_THAT(subject.explanation(query_of(xpath, "overlaps")), testing::HasSubstr(words));
    }
    // One attribute of the parent costs less to read again than to look up.
    EXPECT_THAT(subject.explanation(query_of("//a[@i = ../@i]", "overlaps")),
                testing::Not(testing::HasSubstr("pivot")));
  }
}

}  // namespace
}  // namespace coppice::engine_test
