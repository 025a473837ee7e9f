// What docs/broker.md promises, on clusters that restart and fail.

#include <atomic>
#include <csignal>
#include <future>

#include "api/client/remote_broker.hpp"
#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "cluster-config/database_folder.hpp"
#include "tests/coordinator/broker/fixture.hpp"
#include "tests/fails_with.hpp"

namespace coppice::end_to_end {
namespace {

using testing::HasSubstr;

/// Publishes `<m>` with "NAME NUMBER", numbered upwards, until told to stop. Returns those that
/// were acknowledged.
Words publish_until(const std::atomic<bool>& stop, const ScratchDatabase& database, char name,
                    std::atomic<int>& successes) {
  Words acknowledged;
  for (int number = 0; !stop;) {
    Words batch;
    std::string xml;
    for (int left = 400; left > 0; --left) {
      batch.push_back(formatted("{} {:07}", name, ++number));
      xml += formatted("<m padding='{:1000}'>{}</m>", "", batch.back());
    }
    if (database.run({"publish"}, {xml}).status != 0) continue;
    acknowledged.insert(acknowledged.end(), batch.begin(), batch.end());
    ++successes;
  }
  return acknowledged;
}

void change_subscriptions_until(const std::atomic<bool>& stop, const ScratchDatabase& database) {
  for (SeededRandom random(1); !stop;) {
    const std::string id = random.pick({"x", "y", "z"});
    database.run(
        {"subscribe", "--replace", "--id", id,
         random.pick({"/m[. > 'q']", "/m[contains(., '00')]/text()", "count(/m)",
                      "<r>{ for $m in /m where contains($m, '7') return $m/text() }</r>"})});
    if (random.percent(50)) database.run({"unsubscribe", id});
  }
}

TEST(BrokerGuarantees, NoAcknowledgedDeliveryIsLostOrOutOfOrder) {
  const ScratchDatabase database;
  database.output({"subscribe", "--id", "all", "/m/text()"});
  database.output({"publish"}, {"<m>begin</m>"});
  const RunningListener one(database, "one", {"listen", "all"});
  const RunningListener every(database, "every", {"listen", "--format", "json"});
  ASSERT_TRUE(one.hears("begin") && every.hears("begin"));

  std::atomic<bool> stop = false;
  std::atomic<int> successes = 0;
  const auto publisher = [&](char name) {
    return std::async(std::launch::async,
                      [&, name] { return publish_until(stop, database, name, successes); });
  };
  std::array publishers{publisher('a'), publisher('b')};
  auto changes =
      std::async(std::launch::async, [&] { change_subscriptions_until(stop, database); });
  const auto let_work = [&] {
    const int goal = successes + 6;
    EXPECT_TRUE(wait_until([&] { return successes >= goal; }, kBrokerPatience));
  };
  for (int round = 0; round < 4; ++round) {
    let_work();
    if (round % 2 == 0) {
      database.run({"stop"});
    } else {
      ::kill(status_of(database).workers.back().pid, SIGKILL);
    }
  }
  let_work();
  stop = true;
  changes.get();
  const std::array acknowledged{publishers[0].get(), publishers[1].get()};
  database.output({"publish"}, {"<m>end</m>"});
  ASSERT_TRUE(one.hears("end\n"));

  const Words heard = lines_of(one.heard());
  for (const Words& sent : acknowledged) {
    Words from_it;
    std::ranges::copy_if(heard, back_inserter(from_it), [&](const std::string& line) {
      return line.starts_with(sent.at(0).substr(0, 2));
    });
    EXPECT_EQ(std::ranges::adjacent_find(from_it, std::greater_equal()), from_it.end());
    EXPECT_TRUE(std::ranges::includes(from_it, sent));
  }
  const std::string log = database.output({"listen", "--format", "json", "--no-wait"});
  EXPECT_TRUE(wait_until([&] { return every.heard() == log; }, kBrokerPatience));
  std::uint64_t sequence = 0;
  for (const std::string& line : lines_of(log)) {
    ASSERT_TRUE(line.starts_with(formatted("{{\"sequence\":{},", ++sequence))) << line;
  }
}

TEST(BrokerGuarantees, SubscriptionsThatOutgrowAWorkerAreSpread) {
  const ScratchDatabase database;
  database.output({"start", "--workers", "3", "--memory", "1M"});
  std::string xml;
  std::string expected;
  const auto subscribe = [&](int first, int count) {
    std::string lines;
    for (int key = first; key < first + count; ++key) {
      lines += formatted("s{0}\t/m[@k = {0}]/text()\n", key);
      xml += formatted("<m k='{0}' padding='{1:100}'>{0}</m>", key, "");
      expected += formatted("{}\n", key);
    }
    database.output({"subscribe", "--subscriptions", "-"}, {lines});
  };
  const auto delivers_each_once = [&](std::uint64_t shards) {
    const coordinator::broker::BrokerStatus before = broker_of(database);
    EXPECT_EQ(before.shards, shards);
    database.output({"publish"}, {xml});
    return expected == database.output({"listen", "--no-wait", "--after",
                                        std::to_string(before.last_sequence)});
  };
  subscribe(0, 100);
  EXPECT_TRUE(delivers_each_once(1));
  subscribe(100, 5000);
  EXPECT_TRUE(delivers_each_once(2));
  subscribe(5100, 6500);
  database.output({"unsubscribe", "s0"});
  expected.erase(0, 2);
  subscribe(11600, 10);
  EXPECT_TRUE(delivers_each_once(3));
  database.output({"stop"});
  database.output({"start", "--workers", "2", "--memory", "64M"});
  EXPECT_TRUE(delivers_each_once(1));
}

/// Takes nothing until it is released.
struct StalledReceiver final : api::RemoteBroker::Receiver {
  void deliver(std::uint64_t sequence, std::string_view /*line*/) override {
    EXPECT_EQ(sequence, ++last);
  }
  void progress(std::uint64_t /*sequence*/) override {
    is_listening = true;
    is_released.wait(false);
  }
  void pause() override {}

  std::atomic<bool> is_listening = false;
  std::atomic<bool> is_released = false;
  std::uint64_t last = 0;
};

TEST(BrokerGuarantees, ASlowListenerHoldsNobodyUpAndIsToldWhatItMissed) {
  const ScratchDatabase database;
  database.output({"subscribe", "/m/text()"});
  database.output({"broker", "--retain-size", "1M"});
  StalledReceiver slow;
  api::RemoteBroker remote(
      [&] { return cluster_config::DatabaseFolder::open(database.path()).connect(); });
  auto listening = std::async(std::launch::async, [&] { remote.listen({}, slow); });
  EXPECT_TRUE(wait_until([&] { return slow.is_listening.load(); }, kBrokerPatience));

  SeededRandom random(1);
  std::string xml;
  for (int message = 0; message < 5000; ++message) {
    xml += "<m>";
    for (int word = 0; word < 60; ++word) xml += std::to_string(random.below(SIZE_MAX));
    xml += "</m>";
  }
  EXPECT_TRUE(ended(database.run({"publish"}, {xml}), 0, "5000 deliveries"));
  const coordinator::broker::BrokerStatus status = broker_of(database);
  slow.is_released = true;
  slow.is_released.notify_all();
  EXPECT_TRUE(fails_with(ErrorCode::not_found, "behind the retention", [&] { listening.get(); }));
  EXPECT_GE(status.retained_bytes, 1U << 20);
  EXPECT_LT(status.retained_bytes, 3U << 19);

  database.output({"stop"});
  const std::string gone = formatted("deliveries 1 to {} are gone", status.first_sequence - 1);
  EXPECT_TRUE(ended(database.run({"listen", "--after", "0"}), 1, gone));
  EXPECT_EQ(lines_of(database.output({"listen", "--no-wait"})).size(),
            5001 - status.first_sequence);

  database.output({"broker", "--retain-seconds", "1"});
  EXPECT_TRUE(wait_until([&] { return broker_of(database).retained_bytes == 0; }, kBrokerPatience));
  database.output({"broker", "--retain-seconds", "1000"});
  database.output({"publish"}, {"<m>next</m>"});
  EXPECT_THAT(database.output({"listen", "--no-wait", "--format", "json"}),
              HasSubstr("{\"sequence\":5001,"));
}

}  // namespace
}  // namespace coppice::end_to_end
