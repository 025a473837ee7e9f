#include "base/small_file.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <array>
#include <future>

namespace coppice {
namespace {

TEST(WriteAll, WaitsForAPipeThatDoesNotBlock) {
  std::array<int, 2> ends{};
  ASSERT_EQ(::pipe(ends.data()), 0);
  const FileDescriptor reading(ends[0]);
  ::fcntl(ends[1], F_SETFL, O_NONBLOCK);
  const std::string bytes(std::size_t{4} << 20, 'x');
  auto written = std::async(std::launch::async,
                            [&] { return write_all(FileDescriptor(ends[1]).get(), bytes); });
  std::size_t received = 0;
  std::array<char, 512> buffer{};
  for (ssize_t size = 0; (size = ::read(reading.get(), buffer.data(), buffer.size())) > 0;) {
    received += size;
  }
  EXPECT_TRUE(written.get());
  EXPECT_EQ(received, bytes.size());
}

}  // namespace
}  // namespace coppice
