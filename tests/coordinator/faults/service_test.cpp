// What a database that is left running promises when its parts fail, or are used at the same time.

#include <gtest/gtest.h>

#include <set>

#include "base/format.hpp"
#include "base/wait_until.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "coordinator/catalog/segment_writer.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/placement/workload.hpp"
#include "coordinator/recovery/recovery.hpp"
#include "tests/coordinator/faults/faulty_cluster.hpp"
#include "tests/engine/subject.hpp"
#include "tests/fails_with.hpp"
#include "worker/broker/parcel_writer.hpp"
#include "xml/reader.hpp"

namespace coppice::fault_test {
namespace {

class Service : public testing::Test {
 protected:
  Service() {
    storage::postgres::clear_environment();
    cluster.start(1);
  }

  void load(const std::string& collection, const std::string& name) {
    const oracle::Document document{name, "<a><b>1</b></a>"};
    cluster.load(collection, engine_test::load_stream({&document, 1}, {1 << 20}, {}));
  }

  FaultyCluster cluster;
};

TEST_F(Service, APublicationWithAnIdHappensOnceWhereverItFails) {
  coordinator::broker::SubscribeRequests requests;
  requests.add({{"all", "/m"}});
  cluster.broker().subscribe(requests, false);
  std::uint64_t attempts = 0;
  std::set<std::string> failed_steps;
  for (std::uint64_t step = 0;; ++step) {
    const auto publish = [&] {
      // Each attempt reads the messages from a file of another name.
      std::string parcel;
      worker::broker::ParcelWriter writer(
          "", [&](std::string bytes, auto) { parcel = std::move(bytes); });
      xml::Reader({}).read_text(formatted("m{}", ++attempts), "<m>1</m><m>2</m>", writer);
      writer.flush();
      return cluster.broker().publish_once(std::to_string(step), formatted("{}/", attempts),
                                           std::array<std::string_view, 1>{parcel}, "kept");
    };
    cluster.saboteur().arm(Fault::outage, step);
    try {
      publish();
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::unavailable) << error.what();
    }
    const std::optional<std::string> failed = cluster.saboteur().disarm();
    const std::uint64_t expected = 2 * (step + 1);
    EXPECT_EQ(publish().last_sequence, expected) << failed.value_or("");
    EXPECT_EQ(cluster.broker().status().last_sequence, expected);
    EXPECT_EQ(cluster.database().status().documents, expected) << failed.value_or("");
    if (!failed) break;
    failed_steps.insert(*failed);
  }
  EXPECT_GE(failed_steps.size(), 8U);
}

TEST_F(Service, AFailedWriteLeavesASegmentThatItDidNotMake) {
  load("c", "first");
  coordinator::Versions& versions = cluster.database().versions();
  storage::BlockStore& store = cluster.database().cluster().store(versions.open_stores().at(0));
  const storage::StoredSegment foreign{storage::SegmentId{number_of(versions.new_segment_id()) + 1},
                                       {"theirs"}};
  store.write({&foreign, 1});
  EXPECT_TRUE(fails_with(ErrorCode::internal, "duplicate", [&] { load("c", "second"); }));
  versions.collector().collect();
  EXPECT_EQ(store.read(foreign.id, 0, 1), foreign.blocks);
}

TEST_F(Service, AWriteToAStoreThatHasJustReturnedIsNotTakenForAnOrphan) {
  load("c", "first");
  const coordinator::SegmentPtr model =
      cluster.database().versions().current()->segments().begin()->second;
  const std::vector<std::string> blocks =
      coordinator::ReplicaReader(cluster.database().cluster(), *model).read_all();
  cluster.start(2);
  cluster.stop();
  cluster.saboteur().refuse("before a listing", 1);
  cluster.start(2);

  coordinator::Versions& versions = cluster.database().versions();
  coordinator::SegmentWriter writer(cluster.database().cluster(), versions);
  const storage::SegmentId id = writer.add_to(versions.open_stores(), blocks);
  writer.wait();
  versions.probe(versions.stores());
  versions.collector().collect();
  for (const storage::StoreId store : versions.stores()) {
    EXPECT_TRUE(cluster.held_by_stores().contains({store, id}));
  }
}

TEST_F(Service, CheckReportsAStoreThatWasLostForAWhile) {
  load("c", "first");
  coordinator::broker::SubscribeRequests requests;
  requests.add({{"all", "/m"}});
  cluster.broker().subscribe(requests, false);
  const storage::StoreId store = cluster.database().versions().stores().at(0);
  // The first checkpoint comes before the segment is read, and the second with the subscriptions.
  int checkpoints = 0;
  const auto lose_and_regain = [&] {
    coordinator::Replicas& replicas = cluster.database().cluster().replicas();
    if (++checkpoints > 1) return replicas.regain(store);
    replicas.lose(store, {ErrorCode::unavailable, "it is away"});
  };
  EXPECT_EQ(
      coordinator::recovery::check(cluster.database(), cluster.broker(), lose_and_regain).problems,
      std::vector<std::string>{
          "store 1, on worker 1, did not answer for a while, and was not checked to the end"});
}

TEST_F(Service, RowsArePurgedWhileAMergeMustWait) {
  const std::vector<oracle::Document> documents = {{"a", "<a/>"}, {"b", "<b/>"}};
  cluster.load("c", engine_test::load_stream(documents, {1 << 20}, {}));
  cluster.saboteur().refuse("before a write", UINT64_MAX);
  cluster.database().remove("c", {"a"});
  const auto is_purged = [&] {
    EXPECT_TRUE(fails_with(ErrorCode::unavailable, "a fault before a write",
                           [&] { cluster.database().compact(); }));
    return cluster.session().query("SELECT FROM documents").size() == 1;
  };
  EXPECT_TRUE(wait_until(is_purged, std::chrono::minutes(1)));
}

TEST_F(Service, ChangesCommitWhileARebalanceProfiles) {
  for (const char* name : {"1", "2", "3", "4"}) load("asked", name);
  load("other", "5");
  cluster.start(2);
  cluster.answer({.xpath = "//a[b]", .collection = "asked"});
  cluster.answer({.xpath = "//b", .collection = "asked"});
  cluster.answer({.xpath = "//b", .collection = "other"});
  cluster.start(2);
  const auto workload = cluster.database().observed_workload().records();
  EXPECT_EQ(workload.at(0).collection, "");
  EXPECT_EQ(workload.at(1).collection, "asked");

  // These would wait for ever if the rebalance had the writer's turn.
  bool has_changed = false;
  const coordinator::PlacementReport report = cluster.database().rebalance({}, [&] {
    if (std::exchange(has_changed, true)) return;
    cluster.database().remove("asked", {"1", "2", "3"});
    load("asked", "6");
  });
  EXPECT_GT(report.moved_segments, 0U);
  EXPECT_EQ(cluster.answer({.xpath = "count(//a[b])"}), "3\n");
  cluster.database().compact();
  EXPECT_EQ(cluster.held_by_stores(), cluster.named_by_catalog());
}

TEST(MemoryBudget, LargeQueriesTakeTurnsAndSmallOnesPass) {
  using coordinator::MemoryBudget;
  constexpr std::uint64_t kLarge = 2 * MemoryBudget::kSmallBytes;
  const auto never_waits = [] { throw Error(ErrorCode::cancelled, "waited"); };
  MemoryBudget budget(2 * kLarge);
  std::optional<MemoryBudget::Share> first(budget);
  MemoryBudget::Share second(budget);
  first->hold(kLarge, never_waits);
  second.hold(kLarge, never_waits);
  first->hold(9 * kLarge, never_waits);
  MemoryBudget::Share(budget).hold(MemoryBudget::kSmallBytes, never_waits);
  EXPECT_TRUE(fails_with(ErrorCode::cancelled, "waited",
                         [&] { MemoryBudget::Share(budget).hold(kLarge, never_waits); }));

  EXPECT_EQ(budget.waiting(), 0U);
  second.hold(kLarge, [&] {
    EXPECT_EQ(budget.waiting(), 1U);
    first.reset();
  });
  EXPECT_FALSE(first);
  // The second now reports no more, like one whose client does not read. It holds up no other.
  MemoryBudget::Share(budget).hold(9 * kLarge, [] {});
}

}  // namespace
}  // namespace coppice::fault_test
