// Counts that the coordinator takes from the corpus's summary.

#include <gmock/gmock.h>

#include "tests/engine/agreement.hpp"

namespace coppice::engine_test {
namespace {

using coordinator::Query;
using testing::HasSubstr;

constexpr const char* kFromSummary = "the summary has the answer";

Query counting(const std::string& xpath) {
  return {.xpath = xpath, .collection = "summed", .format = worker::Format::count};
}

TEST(Summary, GivesWhatItCanProveAndNothingElse) {
  Subject& subject = Subject::with_workers(3);
  const std::array documents = {
      oracle::Document{"a.xml", "<r><p i='1'><n/><t/></p><p i='2'><n/><n/></p></r>"},
      oracle::Document{"b.xml", "<r><p i='3'><n/></p></r>"}};
  subject.load("summed", documents, {4096});
  for (const auto& [xpath, count, summed] : {std::tuple("//n | //t", "5\n", true),
                                             {"//p[n][@i]/n", "4\n", true},
                                             {"//p[not(n)]", "0\n", true},
                                             {"//p[t]/n", "1\n", false},
                                             {"//p[@i = 2]", "1\n", false}}) {
    SCOPED_TRACE(xpath);
    const Query value{.xpath = std::string("count(") + xpath + ")", .collection = "summed"};
    for (const Query& query : {counting(xpath), value}) {
      EXPECT_EQ(subject.answer(query), count);
      EXPECT_EQ(subject.explanation(query).find(kFromSummary) != std::string::npos, summed);
    }
  }
  subject.database().remove("summed", {"b.xml"});
  EXPECT_EQ(subject.answer(counting("//n")), "3\n");
}

TEST(Summary, AParentInTwoSlicesDoesNotStandForAChildlessOne) {
  Subject& subject = Subject::with_workers(3);
  const std::string child = "<n>" + std::string(60, 'x') + "</n>";
  std::string children;
  for (int count = 1; count <= 3; ++count) {
    children += child;
    subject.load("summed",
                 std::array{oracle::Document{"a.xml", "<r><p>" + children + "</p><p/></r>"}}, {64});
    EXPECT_EQ(subject.answer(counting("//p[n]")), "1\n");
    EXPECT_EQ(subject.answer(counting("//p")), "2\n");
    EXPECT_THAT(subject.explanation(counting("//p")), HasSubstr(kFromSummary));
  }
}

}  // namespace
}  // namespace coppice::engine_test
