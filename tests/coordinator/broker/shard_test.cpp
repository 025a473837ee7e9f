// A worker's part, given parcels that no `coppice publish` would write.

#include <gtest/gtest.h>

#include "base/seeded_random.hpp"
#include "base/wire.hpp"
#include "storage/broker_store.hpp"
#include "worker/broker/parcel_writer.hpp"
#include "worker/broker/requests.hpp"
#include "worker/broker/shard.hpp"
#include "xml/reader.hpp"

namespace coppice::worker::broker {
namespace {

std::string ask(Shard& shard, const std::string& request) {
  ByteReader in(request);
  std::string reply;
  shard.perform(in, reply, Cancellation());
  return reply;
}

TEST(Shard, ASubscriptionPastItsTimeFailsAlone) {
  Shard shard(0, 0.3);
  const std::vector<storage::SubscriptionRecord> records = {
      {1, "slow", "//a[following-sibling::a/@id = preceding-sibling::a/@id]"},
      {2, "quick", "//a[@id = 7]/../b"}};
  ask(shard, wire::encode(Request::add, records));
  ask(shard, wire::encode(Request::commit));
  std::string siblings = "<r><b/>";
  for (int id = 0; id < 20'000; ++id) siblings += "<a id='" + std::to_string(id) + "'/>";
  const auto match = [&](const std::string& xml) {
    std::string parcel;
    ParcelWriter writer("",
                        [&](std::string bytes, auto /*messages*/) { parcel = std::move(bytes); });
    xml::Reader({}).read_text("m", xml, writer);
    writer.flush();
    return ask(shard, wire::encode(Request::match) + parcel);
  };
  const std::string answer = match(siblings + "</r>");
  EXPECT_NE(answer.find("subscription slow: it took more than 0.3 s"), std::string::npos);
  EXPECT_NE(answer.find("<b/>"), std::string::npos);
  EXPECT_NE(match("<r><a id='1'/><a>again</a><a id='1'/></r>").find("again"), std::string::npos);
}

TEST(Shard, ADamagedParcelIsRefusedAndSpoilsNothing) {
  Shard shard(0);
  const std::vector<storage::SubscriptionRecord> records = {
      {1, "a", "//*[@k = 1]"}, {2, "b", "//c/.."}, {3, "c", "//node()"}, {4, "d", "id('i')"}};
  ask(shard, wire::encode(Request::add, records));
  ask(shard, wire::encode(Request::commit));
  std::string parcel;
  ParcelWriter writer("", [&](std::string bytes, auto /*messages*/) { parcel = std::move(bytes); });
  xml::Reader({}).read_text(
      "m", "<!--c--><r xmlns:p='u'><p:b k='1'>t<c xml:id='i'/></p:b><?t d?></r><r k='1'/>", writer);
  writer.flush();
  const std::string match = wire::encode(Request::match);
  const std::string sound = ask(shard, match + parcel);
  ASSERT_NE(sound.find("<r k=\\\"1\\\"/>"), std::string::npos);

  SeededRandom random(1);
  int refused = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string damaged = parcel;
    for (std::size_t left = 1 + random.below(2); left > 0; --left) {
      damaged[random.below(damaged.size())] =
          static_cast<char>(random.below(random.percent(80) ? 9 : 256));
    }
    try {
      ask(shard, match + damaged);
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::damaged) << error.what();
      ++refused;
    }
    ASSERT_EQ(ask(shard, match + parcel), sound);
  }
  EXPECT_GT(refused, 1000);
}

}  // namespace
}  // namespace coppice::worker::broker
