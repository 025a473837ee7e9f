// The cases that need no stored document, in one process.

#include <gmock/gmock.h>

#include "tests/xquery/case_files.hpp"
#include "worker/xquery/answer_writer.hpp"
#include "worker/xquery/local_query.hpp"
#include "xpath/xquery/syntax/parser.hpp"

namespace coppice::xquery_test {
namespace {

std::string answer_locally(const std::string& query) {
  try {
    const worker::LocalCorpus corpus;
    worker::LocalQuery local(xquery::parse_module(query), corpus, query);
    worker::AnswerWriter writer({.terminator = '\0'}, {}, false);
    writer.write(local.items());
    return with_spaces(writer.take().bytes);
  } catch (const xquery::DynamicError& error) {
    return error.failure().code.local;
  } catch (const Error& error) {
    return code_in(error.what());
  }
}

TEST(Language, GivesEachCaseItsAnswer) {
  const std::vector<Case> cases = cases_in("cases");
  ASSERT_GT(cases.size(), 200);
  for (const auto& [query, expected] : cases) EXPECT_EQ(answer_locally(query), expected) << query;
}

}  // namespace
}  // namespace coppice::xquery_test
