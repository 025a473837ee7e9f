#include "base/error.hpp"

#include <gtest/gtest.h>

#include <cerrno>

namespace coppice {
namespace {

TEST(Error, CodesSurviveTheirNames) {
  for (int code = 0; code <= static_cast<int>(ErrorCode::internal); ++code) {
    EXPECT_EQ(error_code_named(to_string(static_cast<ErrorCode>(code))),
              static_cast<ErrorCode>(code));
  }
  EXPECT_EQ(error_code_named("from a later version"), ErrorCode::internal);
}

TEST(Error, NamesTheSystemsCause) {
  errno = ENOENT;
  EXPECT_STREQ(errno_error("cannot open a.xml").what(),
               "cannot open a.xml: No such file or directory");
}

TEST(Error, ExhaustedMemoryIsALimit) {
  EXPECT_EQ(as_error(std::bad_alloc()).code(), ErrorCode::limit);
}

}  // namespace
}  // namespace coppice
