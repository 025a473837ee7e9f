// Every change of the database, with a fault at each of its steps in turn. By default the steps of
// storage and messages are sampled; COPPICE_SWEEPS=N takes them all, N times over.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <sstream>

#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "coordinator/broker/listener.hpp"
#include "tests/coordinator/faults/faulty_cluster.hpp"
#include "tests/engine/subject.hpp"
#include "worker/broker/parcel_writer.hpp"
#include "xml/reader.hpp"

namespace coppice::fault_test {
namespace {

namespace broker = coordinator::broker;

std::uint64_t setting(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::stoull(text);
}

/// All that a user can see.
struct State {
  std::vector<std::string> documents;
  std::set<std::string> subscriptions;
  std::uint64_t deliveries = 0;

  bool operator==(const State&) const = default;
  friend std::ostream& operator<<(std::ostream& out, const State& state) {
    return out << formatted("{} {} {}", joined_by(state.documents, " "),
                            joined_by(state.subscriptions, " "), state.deliveries);
  }
};

struct Change {
  std::function<void()> run;
  /// What each of its commits leads to.
  std::vector<State> stages;
  /// Whether an error says if it may have committed. The broker's always may.
  bool reports_doubt = true;
};

class Injection : public testing::Test {
 protected:
  using Prepare = Change (Injection::*)();

  Injection() {
    storage::postgres::clear_environment();
    cluster_.start(workers_);
    cluster_.database().add_workload({"//d[n]/n"});
    carry_out(load());
    carry_out(subscribe());
  }

  void sweep(const std::string& name, Prepare prepare) {
    const std::uint64_t sweeps = setting("COPPICE_SWEEPS");
    for (std::uint64_t round = 0; round < std::max<std::uint64_t>(sweeps, 1); ++round) {
      for (const Fault fault : {Fault::error, Fault::outage, Fault::crash}) {
        for (std::uint64_t step = 0; !HasFailure(); ++step) {
          if (sweeps == 0) step += random_.below(1 + step / 2);
          SCOPED_TRACE(formatted("{}, fault {}, step {}", name, static_cast<int>(fault), step));
          const std::optional<std::string> failed = attempt((this->*prepare)(), fault, step);
          if (!failed) break;
          ++survived_[*failed];
          ++total_;
        }
      }
    }
  }

 public:
  /// One cut document and some small ones that share a segment replace those of the last load.
  Change load() {
    std::vector<oracle::Document> documents;
    State after = state_;
    std::erase_if(after.documents, [](const auto& xml) { return xml.starts_with("<d>"); });
    for (int number = 0; number < 6; ++number) {
      std::string xml = "<d>";
      for (std::size_t n = number == 0 ? 60 + random_.below(60) : 3; n > 0; --n)
        xml += element("n");
      documents.push_back({std::to_string(number), after.documents.emplace_back(xml + "</d>")});
    }
    const auto run = [this, stream = engine_test::load_stream(documents, {400})] {
      cluster_.load("loaded", stream);
    };
    return {run, {after}};
  }

  /// It leaves little enough of a segment to have it repacked.
  Change remove() {
    carry_out(load());
    State after = state_;
    after.documents.erase(after.documents.end() - 6, after.documents.end() - 1);
    const auto run = [this] {
      cluster_.database().remove("loaded", {"0", "1", "2", "3", "4"});
      compact();
    };
    return {run, {after}};
  }

  /// The last of these loads makes enough small neighbours for a merge.
  Change merge() {
    const auto small_load = [this](State& state) {
      const oracle::Document document{std::to_string(counter_), element("s")};
      state.documents.push_back(document.xml);
      return [this, stream = engine_test::load_stream({&document, 1}, {1 << 20}, {})] {
        cluster_.load("small", stream);
        compact();
      };
    };
    if (std::erase_if(state_.documents, [](const auto& xml) { return xml.starts_with("<s>"); }) >
        0) {
      cluster_.database().remove_collection("small");
    }
    for (int loads = 0; loads < 7; ++loads) small_load(state_)();
    State after = state_;
    const std::function<void()> run = small_load(after);
    return {run, {after}};
  }

  Change rebalance() {
    // A new worker gives it something to move.
    cluster_.start(workers_ = 1);
    carry_out(load());
    cluster_.start(workers_ = 3);
    const auto strategy = static_cast<coordinator::Strategy>(random_.below(3));
    return {[=, this] { cluster_.database().rebalance({strategy}); }, {state_}};
  }

  Change resize() {
    cluster_.database().fit_to_workers();
    workers_ = workers_ == 3 ? 2 : 3;
    const auto run = [this] {
      cluster_.start(workers_);
      cluster_.database().fit_to_workers();
    };
    return {run, {state_}};
  }

  Change subscribe() {
    const std::string id = random_.pick({"a", "b", "c"});
    State after = state_;
    if (after.subscriptions.size() > 1 && after.subscriptions.erase(id) > 0) {
      return {[=, this] { cluster_.broker().unsubscribe({{id}}); }, {after}, false};
    }
    after.subscriptions.insert(id);
    broker::SubscribeRequests applications;
    applications.add({{id, formatted("/m[{} > 0]", ++counter_)}});
    return {[=, this] { cluster_.broker().subscribe(applications, true); }, {after}, false};
  }

  Change publish_and_store() { return publish("published"); }

 protected:
  std::map<std::string, int> survived_;  // by the step that failed
  int total_ = 0;

 private:
  /// Brings the background's work into a change's steps. Its failure is not the change's.
  void compact() {
    try {
      cluster_.database().compact();
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::unavailable) << error.what();
    }
  }

  std::string element(std::string_view name) {
    return formatted("<{0}>{1}</{0}>", name, ++counter_);
  }

  Change publish(const std::optional<std::string>& collection) {
    State stored = state_;
    const std::string xml = element("m");
    if (collection) stored.documents.push_back(xml);
    State delivered = stored;
    delivered.deliveries += state_.subscriptions.size();
    std::string parcel;
    worker::broker::ParcelWriter writer(
        "", [&](std::string bytes, auto) { parcel = std::move(bytes); });
    xml::Reader({}).read_text(std::to_string(counter_), xml, writer);
    writer.flush();
    const auto run = [=, this] {
      cluster_.broker().publish(std::array<std::string_view, 1>{parcel}, collection);
    };
    return {run, {stored, delivered}, false};
  }

  void carry_out(const Change& change) {
    change.run();
    state_ = change.stages.back();
  }

  /// Returns the step that failed, unless the change has fewer.
  std::optional<std::string> attempt(const Change& change, Fault fault, std::uint64_t step) {
    std::vector<State> possible = {change.stages.back()};
    cluster_.saboteur().arm(fault, step);
    try {
      change.run();
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::unavailable) << error.what();
      const bool in_doubt = std::string_view(error.what()).find("may not") != std::string::npos;
      possible = in_doubt || !change.reports_doubt ? change.stages : std::vector<State>();
      possible.push_back(state_);
    }
    if (fault == Fault::crash) cluster_.stop();
    std::optional<std::string> failed = cluster_.saboteur().disarm();
    if (!cluster_.is_running()) cluster_.start(workers_);

    // Any change settles one that is in doubt, and compaction collects the garbage as well.
    cluster_.database().remove({}, {});
    cluster_.database().compact();
    state_ = observe();
    EXPECT_NE(std::ranges::find(possible, state_), possible.end())
        << failed.value_or("no fault") << " left\n"
        << state_ << "\nand not\n"
        << possible.back();
    EXPECT_EQ(cluster_.database().status().version, cluster_.durable_version());
    EXPECT_EQ(cluster_.held_by_stores(), cluster_.named_by_catalog()) << failed.value_or("");
    carry_out(publish({}));
    EXPECT_EQ(observe(), state_);
    return failed;
  }

  State observe() {
    State seen;
    engine_test::Collected answer;
    cluster_.database().query({.xpath = "/*", .per_document = true}, answer);
    std::istringstream lines(answer.text);
    for (std::string line; std::getline(lines, line);) seen.documents.push_back(line);
    cluster_.broker().list({}, [&](const auto& each) { seen.subscriptions.insert(*each.id); });
    // The deliveries before these were seen last time.
    seen.deliveries = heard_;
    for (broker::Listener listener(cluster_.broker().log(), {.after = heard_, .waits = false});
         !listener.is_done();) {
      listener.advance({}, [&](const auto& each) { EXPECT_EQ(each.sequence, ++seen.deliveries); });
    }
    heard_ = seen.deliveries;
    return seen;
  }

  SeededRandom random_{setting("COPPICE_SEED")};
  FaultyCluster cluster_;
  int workers_ = 2;
  State state_;
  std::uint64_t counter_ = 1000;
  std::uint64_t heard_ = 0;
};

TEST_F(Injection, EveryChangeIsWholeOrAbsentAndLeavesNoGarbage) {
  sweep("load", &Injection::load);
  sweep("remove", &Injection::remove);
  sweep("merge", &Injection::merge);
  sweep("rebalance", &Injection::rebalance);
  sweep("resize", &Injection::resize);
  sweep("subscribe", &Injection::subscribe);
  sweep("publish", &Injection::publish_and_store);
  std::cout << total_ << " faults survived: " << testing::PrintToString(survived_) << '\n';
  for (const char* step : {"a message", "after a write", "before the commit", "after the commit"}) {
    EXPECT_GT(survived_[step], 0) << step;
  }
}

}  // namespace
}  // namespace coppice::fault_test
