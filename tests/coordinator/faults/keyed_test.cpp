// A keyed load, and the merges that follow it, with a fault at each of their steps.
#include <gtest/gtest.h>

#include "base/format.hpp"
#include "coordinator/load/loader.hpp"
#include "coordinator/recovery/recovery.hpp"
#include "tests/coordinator/faults/faulty_cluster.hpp"
#include "xml/bytes/byte_stream.hpp"

namespace coppice::fault_test {
namespace {

constexpr std::uint64_t kKeyedRecords = 8;

/// The stream of a load that gives three of the keys a new value, which `values` follows.
std::string revising_stream(std::uint64_t round, std::vector<std::uint64_t>& values) {
  std::string text;
  for (std::uint64_t key = 3 * round; key < 3 * round + 3; ++key) {
    text += formatted("<r k='{}'>{}</r>", key % kKeyedRecords, key);
    std::erase_if(values, [&](auto value) { return value % kKeyedRecords == key % kKeyedRecords; });
    values.push_back(key);
  }
  xml::MemorySource source(text);
  const xml::Input input{.name = "update.xml", .source = &source};
  std::string stream;
  coordinator::write_load_stream({&input, 1}, {.records = {"/r", "@k"}},
                                 [&](std::string_view bytes) { stream += bytes; }, {});
  return stream;
}

TEST(KeyedLoad, IsAllOrNothingWhereverItFails) {
  storage::postgres::clear_environment();
  FaultyCluster cluster;
  cluster.start(2);
  std::vector<std::uint64_t> values;
  std::uint64_t round = 0;
  std::set<std::string> failed_steps;
  const auto answer = [&] { return cluster.answer({"string-join(/r, ' ')"}); };
  for (std::uint64_t step = 0; step < 40 && !HasFailure(); ++step) {
    const std::string before = answer();
    const std::string stream = revising_stream(round++, values);
    const std::string after = joined_by(values, " ") + '\n';
    cluster.saboteur().arm(Fault::outage, step);
    try {
      cluster.load("c", stream);
      cluster.database().compact();
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::unavailable) << error.what();
    }
    cluster.stop();
    const std::string failed = cluster.saboteur().disarm().value_or("");
    failed_steps.insert(failed);
    cluster.start(2);

    const bool has_happened = answer() == after;
    EXPECT_EQ(answer(), has_happened ? after : before) << failed;
    EXPECT_EQ(cluster.load("c", stream).skipped_files, has_happened ? 1U : 0U) << failed;
    EXPECT_EQ(answer(), after) << failed;
    EXPECT_EQ(coordinator::recovery::check(cluster.database(), cluster.broker(), [] {}).problems,
              std::vector<std::string>())
        << failed;
    cluster.database().compact();
  }
  EXPECT_TRUE(failed_steps.contains("during the commit"));
  EXPECT_TRUE(failed_steps.contains("after a read of the index"));
}

}  // namespace
}  // namespace coppice::fault_test
