// What the catalog promises: changes cost what they change, and compaction changes no answer. The
// cluster's saboteur serves here to count reads and messages.

#include <gtest/gtest.h>

#include <algorithm>
#include <thread>

#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "base/wait_until.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/recovery/recovery.hpp"
#include "coordinator/run/query_run.hpp"
#include "tests/coordinator/faults/faulty_cluster.hpp"
#include "tests/engine/subject.hpp"

namespace coppice::fault_test {
namespace {

constexpr std::uint64_t kRoomy = 1 << 20;

/// The documents `STEM`, `STEM#2` and so on, as a file of many would give them.
std::vector<oracle::Document> feed(const std::string& stem, int count) {
  std::vector<oracle::Document> documents;
  for (int number = 1; number <= count; ++number) {
    documents.push_back(
        {number == 1 ? stem : formatted("{}#{}", stem, number), formatted("<e>{}</e>", number)});
  }
  return documents;
}

class Catalog : public testing::Test {
 protected:
  Catalog() {
    storage::postgres::clear_environment();
    cluster.start(2);
  }

  coordinator::Database& database() { return cluster.database(); }
  coordinator::LoadSummary load(const std::string& collection,
                                const std::vector<oracle::Document>& documents,
                                std::uint64_t segment_bytes = kRoomy,
                                std::string_view origin = {}) {
    return cluster.load(collection, engine_test::load_stream(documents, {segment_bytes}, origin));
  }
  int rows() { return cluster.session().query("SELECT FROM documents").size(); }
  std::size_t segments() { return database().versions().current()->segments().size(); }
  std::vector<std::string> names(const coordinator::Database::Collection& collection = {}) {
    std::vector<std::string> all;
    database().list(collection, [&](const std::string& name) { all.push_back(name); });
    return all;
  }

  FaultyCluster cluster;
};

TEST_F(Catalog, ARunIsOneRowAndARemovalReadsNoSegment) {
  load("c", feed("feed.xml", 5000));
  EXPECT_EQ(rows(), 1);

  coordinator::SnapshotPtr leased = database().versions().current();
  cluster.saboteur().take_count("before a read");
  EXPECT_EQ(database().remove("c", {"feed.xml#77", "feed.xml#77", "feed.xml#5000"}), 2);
  EXPECT_EQ(cluster.saboteur().take_count("before a read"), 0);
  database().compact();
  EXPECT_EQ(cluster.answer({"sum(/e)"}), formatted("{}\n", 5000 * 5001 / 2 - 77 - 5000));

  // The old row stays for as long as its version is held.
  EXPECT_EQ(rows(), 3);
  EXPECT_EQ(find_named(*leased, {}, std::array<std::string, 1>{"feed.xml#77"}).size(), 1);
  leased.reset();
  EXPECT_TRUE(wait_until([&] { return rows() == 2; }, std::chrono::minutes(1)));
}

TEST_F(Catalog, NamesThatOnlyLookNumberedStayApart) {
  const std::vector<std::string> awkward = {
      "a", "a#1", "a#2", "a#02", "a#2#2", "a#", "#2", "a#3x", "a#0", "a#99999999999999999999999",
      ""};
  std::vector<oracle::Document> documents;
  documents.reserve(awkward.size());
  for (const std::string& name : awkward) documents.push_back({name, "<n>" + name + "!</n>"});
  load("c", documents);
  EXPECT_EQ(names(), awkward);
  for (const oracle::Document& document : documents) {
    engine_test::Collected got;
    database().get({}, document.name, got);
    EXPECT_NE(got.text.find(document.xml), std::string::npos) << document.name;
    EXPECT_EQ(database().remove({}, {document.name}), 1);
  }
  EXPECT_EQ(segments(), 0);
}

TEST_F(Catalog, ALoadOfManyRowsReplacesItsOwnAndTheLast) {
  // Their names are long enough to be spooled to a file, and to need several batches.
  std::vector<oracle::Document> documents;
  documents.reserve(9000);
  for (int number = 0; number < 9000; ++number) {
    documents.push_back({formatted("{:x<150}", number % 8500), formatted("<e>{}</e>", number)});
  }
  EXPECT_EQ(load("c", documents, kRoomy, "box.tar").replaced, 500);
  EXPECT_EQ(cluster.answer({"(/e)[1] | (/e)[last()]"}), "<e>500</e>\n<e>8999</e>\n");
  documents.resize(4500);
  const coordinator::LoadSummary again = load("c", documents, kRoomy, "box.tar");
  EXPECT_EQ(again.replaced, 8500);
  EXPECT_EQ(again.documents, 4500);
  EXPECT_EQ(names().size(), 4500);
}

TEST_F(Catalog, SmallLoadsAreMergedInTheBackgroundUnlessTheyAskedOtherwise) {
  std::string expected;
  for (const oracle::Document& document : feed("m", 200)) {
    // Two publishers take turns.
    load(expected.size() % 2 == 0 ? "one" : "other", {document});
    expected += document.xml + '\n';
  }
  EXPECT_TRUE(wait_until([&] { return segments() <= 40; }, std::chrono::minutes(1))) << segments();
  EXPECT_EQ(cluster.answer({"/e"}), expected);
  database().remove_collection("one");
  database().remove_collection("other");

  for (const oracle::Document& document : feed("m", 100)) load("c", {document});
  database().compact();
  const std::size_t merged = segments();
  EXPECT_LT(merged, 16);
  load("apart", feed("f", 20), 0);
  database().compact();
  EXPECT_EQ(segments(), merged + 20);
  EXPECT_EQ(cluster.held_by_stores(), cluster.named_by_catalog());
}

TEST_F(Catalog, ASegmentIsRepackedOnceAQuarterIsDead) {
  load("c", feed("f", 8));
  const FaultyCluster::Holdings before = cluster.held_by_stores();
  database().remove({}, {"f#2"});
  database().compact();
  EXPECT_EQ(cluster.held_by_stores(), before);
  database().remove({}, {"f#5"});
  database().compact();
  EXPECT_NE(cluster.held_by_stores(), before);
  EXPECT_TRUE(database().versions().current()->corpus({}).counts_exactly);
  EXPECT_EQ(cluster.answer({"/e/text()"}), "1\n3\n4\n6\n7\n8\n");
}

TEST_F(Catalog, CountsAreCorrectedInTheBackgroundAndKept) {
  std::vector<oracle::Document> documents = feed("f", 20);
  documents[3].xml = "<e><rare/><rare/></e>";
  documents[4].xml = "<e><rare/><gone a='1'/></e>";
  load("c", documents);
  const FaultyCluster::Holdings before = cluster.held_by_stores();
  database().remove({}, {"f#5"});
  const auto is_exact = [&](const coordinator::Database::Collection& collection) {
    return database().versions().current()->corpus(collection).counts_exactly;
  };
  EXPECT_TRUE(wait_until([&] { return is_exact("c"); }, std::chrono::minutes(1)));
  cluster.start(2);
  EXPECT_TRUE(is_exact({}));
  cluster.saboteur().take_count("before a read");
  EXPECT_EQ(cluster.answer({"concat(count(/e), count(//rare), count(//gone), count(//@a))"}),
            "19200\n");
  EXPECT_EQ(cluster.saboteur().take_count("before a read"), 0);
  EXPECT_EQ(cluster.answer({"count(/e[rare])"}), "1\n");
  EXPECT_EQ(cluster.held_by_stores(), before);

  // A segment that is merged from several collections counts each of them apart.
  for (const oracle::Document& document : feed("m", 40)) {
    load(document.name.back() % 2 == 0 ? "one" : "other", {document});
  }
  database().compact();
  EXPECT_LT(segments(), 20);
  EXPECT_TRUE(is_exact("one") && is_exact("other") && is_exact({}));
  EXPECT_EQ(cluster.answer({"count(/e)", "one"}), "20\n");
}

TEST_F(Catalog, ARequestDoesNotGrowWithTheSegments) {
  const auto bytes_of_a_query = [&] {
    database().compact();
    cluster.saboteur().take_count("bytes from rank 0");
    EXPECT_EQ(cluster.answer({"/e[. = 2]", "c"}), "<e>2</e>\n");
    return cluster.saboteur().take_count("bytes from rank 0");
  };
  load("c", feed("f", 4), 0);
  bytes_of_a_query();
  const std::uint64_t few = bytes_of_a_query();
  load("c", feed("f", 1500), 0);
  EXPECT_GT(bytes_of_a_query(), 10 * few);
  EXPECT_LT(bytes_of_a_query(), 2 * few);
  database().remove({}, {"f#700"});
  EXPECT_LT(bytes_of_a_query(), 2 * few);
}

TEST_F(Catalog, AnOldVersionAnswersAfterTheWorkersHaveForgottenIt) {
  load("c", feed("f", 6), 0);
  const coordinator::SnapshotPtr old = database().versions().current();
  const auto old_answer = [&] {
    const coordinator::Query query{"/e/text()"};
    engine_test::Collected output;
    coordinator::QueryRun(query, old->corpus({}), nullptr, database().cluster(), output)
        .write_answer();
    return output.text;
  };
  for (int change = 0; change < 12; ++change) {
    load("c", {{formatted("f#{}", 2 + change % 5), "<e>later</e>"}}, 0);
    cluster.answer({"/e"});
  }
  EXPECT_EQ(old_answer(), "1\n2\n3\n4\n5\n6\n");

  // Rank 0 is told wrongly that the workers have the next version, so they must ask for it.
  load("c", {{"g", "<g/>"}}, 0);
  const coordinator::SnapshotPtr next = database().versions().current();
  for (const std::size_t worker : {0, 1}) {
    database().cluster().manifest_tracker(worker).confirm(next->version(), {});
  }
  EXPECT_EQ(cluster.answer({"count(/*[name()])"}), "7\n");
}

/// Random changes, each held against a plain list, while compaction and a reader go on.
class RandomChanges : public Catalog {
 protected:
  struct Held : oracle::Document {
    std::string collection;
    std::string origin;
  };

  void load_some() {
    const std::string collection = random_.pick({"a", "a", "a", "b"});
    const std::string stem = formatted("f{}", random_.below(40));
    const std::string origin = random_.percent(50) ? stem : "";
    std::vector<oracle::Document> documents = feed(stem, 1 + static_cast<int>(random_.below(12)));
    documents.erase(documents.begin(), documents.begin() + random_.below(documents.size()));
    const bool is_cut = random_.percent(5);
    for (oracle::Document& document : documents) {
      document.xml = "<e>";
      for (int child = is_cut ? 20 : 1; child > 0; --child) {
        document.xml += formatted("<n{0}>{1}</n{0}>", random_.below(3), ++counter_);
      }
      document.xml += "</e>";
    }
    const std::size_t replaced = std::erase_if(model_, [&](const Held& held) {
      return held.collection == collection &&
             ((!origin.empty() && held.origin == origin) ||
              std::ranges::count(documents, held.name, &oracle::Document::name) > 0);
    });
    for (const oracle::Document& document : documents)
      model_.push_back({document, collection, origin});
    EXPECT_EQ(load(collection, documents, is_cut ? 100 : kRoomy, origin).replaced, replaced);
  }

  void remove_some() {
    const Held victim = model_.at(random_.below(model_.size()));
    const bool all = random_.percent(4);
    const std::size_t removed = std::erase_if(model_, [&](const Held& held) {
      return held.collection == victim.collection && (all || held.name == victim.name);
    });
    EXPECT_EQ(all ? database().remove_collection(victim.collection)
                  : database().remove(victim.collection, {victim.name}),
              removed);
  }

  void compare() {
    const Held sample = model_.at(random_.below(model_.size()));
    for (const coordinator::Database::Collection& collection :
         {std::optional(sample.collection), std::optional<std::string>()}) {
      std::vector<std::string> listed;
      std::string xml;
      for (const Held& held : model_) {
        if (collection && held.collection != *collection) continue;
        listed.push_back(held.name);
        xml += held.xml + '\n';
      }
      EXPECT_EQ(names(collection), listed);
      EXPECT_EQ(cluster.answer({"/e", collection}), xml);
      EXPECT_EQ(cluster.answer({"count(/e)", collection}), formatted("{}\n", listed.size()));
    }
    engine_test::Collected got;
    database().get(sample.collection, sample.name, got);
    EXPECT_NE(got.text.find(sample.xml), std::string::npos);
  }

  void change(int steps) {
    const std::jthread reader([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        EXPECT_EQ(cluster.answer({"count(/e[*]) = count(/e)"}), "true\n");
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
      }
    });
    for (int step = 0; step < steps && !HasFailure(); ++step) {
      if (model_.empty() || random_.percent(70)) {
        load_some();
      } else {
        remove_some();
      }
      if (!model_.empty()) compare();
    }
  }

  std::vector<Held> model_;
  SeededRandom random_{1};
  int counter_ = 0;
};

TEST_F(RandomChanges, AgreeWithAPlainListAcrossRestarts) {
  for (const int workers : {3, 1, 2}) {
    change(80);
    cluster.start(workers);
    database().fit_to_workers();
    database().compact();
    EXPECT_TRUE(database().versions().current()->corpus({}).counts_exactly);
    compare();
    EXPECT_EQ(database().status().documents, model_.size());
    EXPECT_EQ(cluster.held_by_stores(), cluster.named_by_catalog());
    EXPECT_EQ(coordinator::recovery::check(database(), cluster.broker(), [] {}).problems,
              std::vector<std::string>());
  }
}

}  // namespace
}  // namespace coppice::fault_test
