// The two splitters find the same records, keys and lines, and those that the paths select.
#include "coordinator/records/splitter.hpp"

#include <gmock/gmock.h>

#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "storage/catalog/index_layer.hpp"
#include "tests/fails_with.hpp"
#include "tests/xml/transcript.hpp"

namespace coppice::coordinator::records {
namespace {

using storage::RecordOptions;
using Found = std::vector<std::string>;

/// Writes each match down as `LINE KEY`, with the number of keys if that is not 1, then any
/// version, and then the record's events or `deleted`.
class MatchList final : public Sink {
 public:
  explicit MatchList(bool has_versions) : has_versions_(has_versions) {}

  xml::Handler& begin_record() override { return record_.emplace(); }
  void end_record(const Match& match) override { add(match, record_->events); }
  void drop_record() override { found.emplace_back("dropped"); }
  void add_deletion(const Match& match) override { add(match, "deleted"); }
  void end_source() override { kept_ = found.size(); }
  void drop_source() override { found.resize(kept_); }

  Found found;

 private:
  void add(const Match& match, const std::string& what) {
    const auto shown = [](const Field& field) {
      return field.items == 1 ? field.first : formatted("({}){}", field.items, field.first);
    };
    found.push_back(formatted("{} {}{} {}", match.line, shown(match.key),
                              has_versions_ ? '@' + shown(match.version) : "", what));
  }

  bool has_versions_;
  std::optional<xml::Transcript> record_;
  std::size_t kept_ = 0;
};

/// Nothing if that kind of splitter does not take the paths.
std::optional<Found> split_with(decltype(make_streaming_splitter) make,
                                const RecordOptions& options, std::string_view text,
                                const xml::ReadOptions& reading) {
  const RecordPaths paths(settle_options(options, "c", std::nullopt));
  xml::Reader reader(reading);
  MatchList matches(!options.version.empty());
  const std::unique_ptr<xml::Handler> splitter = make(paths, reader, matches);
  if (!splitter) return std::nullopt;
  reader.read_text("in.xml", text, *splitter);
  return matches.found;
}

Found evaluated(const RecordOptions& options, std::string_view text,
                const xml::ReadOptions& reading = {}) {
  return split_with(make_evaluating_splitter, options, text, reading).value();
}

/// What both kinds find.
Found streamed(const RecordOptions& options, std::string_view text,
               const xml::ReadOptions& reading = {}) {
  Found found = evaluated(options, text, reading);
  EXPECT_EQ(split_with(make_streaming_splitter, options, text, reading), found)
      << to_string(options) << '\n'
      << text;
  return found;
}

TEST(Splitter, ARecordKeepsItsInnerMatchesAndTheNamespacesInScope) {
  EXPECT_EQ(streamed({"//*:r", "@k"},
                     "<s xmlns='d' xmlns:p='far' xmlns:q='q'><t xmlns:p='near'>lost\n"
                     "<r k='1' xmlns:z='own'><r k='2'/><!--c--></r></t>\n"
                     "<t xmlns=''><r k='3'/></t></s>"),
            (Found{"2 1 <{d}r ns:z=own ns:p=near ns:=d ns:q=q k=1><{d}r k=2></><!c></>",
                   "3 3 <r ns:p=far ns:q=q k=3></>"}));
}

TEST(Splitter, ADeletionPrevailsOverARecordAndFollowsOneThatHoldsIt) {
  EXPECT_EQ(streamed({"//r", "@k | k", "@v", "//r[@gone] | //d"},
                     "<s><r k='1' v='5' gone=''/><r v='6'><d k='2' v='7'/><k>3</k></r>"
                     "<d k='4'><k>5</k><r/></d></s>"),
            (Found{"1 1@5 deleted", "1 3@6 <r v=6><d k=2 v=7></><k>3</></>", "1 2@7 deleted",
                   "1 (2)4@(0) deleted"}));
}

TEST(Splitter, AnyXPathWorks) {
  const std::string text =
      "<s at='x' xmlns:p='u'><g>G</g>\n<r><k>1</k><k>2</k></r>\n<r><k>3</k><gone id='9'/></r></s>";
  const auto keys = [&](const RecordOptions& options) {
    EXPECT_FALSE(split_with(make_streaming_splitter, options, text, {})) << to_string(options);
    std::string all;
    for (const std::string& each : evaluated(options, text))
      all += each.substr(0, each.find(" <")) + ';';
    return all;
  };
  EXPECT_EQ(keys({"//r", "k[last()]"}), "2 2;3 3;");
  EXPECT_EQ(keys({"//r[not(gone)]", "concat(../@at, count(k))"}), "2 x2;");
  EXPECT_EQ(keys({"/s/r[2]", "../g"}), "3 G;");
  EXPECT_EQ(keys({"//r", "sum(k) div 2"}), "2 1.5;3 1.5;");
  EXPECT_EQ(keys({"/s/g", ".", "", "//gone/@id"}), "1 G;3 9 deleted;");
  EXPECT_EQ(keys({"/", "s/@at"}), "1 x;");
  EXPECT_EQ(evaluated({"//g", "namespace::p"}, text), Found{"1 u <g ns:p=u>G</>"});
  EXPECT_TRUE(fails_with(ErrorCode::bad_input,
                         "in.xml:3: --record selects a node that is no element",
                         [&] { evaluated({"//@id"}, text); }));
}

TEST(Splitter, LinesAreThoseOfTheFileWhicheverParserReads) {
  std::string text = "<?xml version='1.0'?>\r\n<!DOCTYPE s [\n<!ENTITY e '<b/>'>\n]>\n<s>";
  Found expected;
  for (int number = 0; number < 9000; ++number) {
    const bool has_entity = number % 2000 == 1999;
    text += formatted("\r\n<r k='{}'>é\n{}</r>", number, has_entity ? "&e;" : "");
    expected.push_back(formatted("{0} {1} <r k={1}>é\n{2}</>", 6 + 2 * number, number,
                                 has_entity ? "<b></>" : ""));
  }
  text += "</s>";
  EXPECT_TRUE(streamed({"/s/r", "@k"}, text, {.threads = 2, .chunk_bytes = 4096}) == expected);
  EXPECT_TRUE(streamed({"/s/r", "@k"}, text, {.parser = xml::Parser::xerces}) == expected);
}

TEST(Splitter, LenientReadingDropsARecordThatIsCutShort) {
  const xml::ReadOptions lenient{.lenient = true};
  const auto kept = [](Found found) {
    std::erase(found, "dropped");
    return found;
  };
  // The reader drops some of these last records itself, and ends the elements of the others.
  for (const char* start :
       {"<s k='0'><r k='1'/><r k='2'>", "<s k='0'><l><r k='1'/><r k='2'><a/><a/>"}) {
    for (const std::size_t length : {1, 3 << 20}) {
      const std::string text = start + ("<b>" + std::string(length, 'x')) + "<c>";
      EXPECT_EQ(kept(streamed({"//r", "@k"}, text, lenient)), Found{"1 1 <r k=1></>"});
      EXPECT_EQ(streamed({"/s", "@k"}, text, lenient), Found{"dropped"});
      EXPECT_EQ(kept(evaluated({"//r[position() < 3]", "@k"}, text, lenient)),
                Found{"1 1 <r k=1></>"});
    }
  }
  EXPECT_EQ(streamed({"//r", "@k"}, "<s><r k='1'><a>1</a><a>2</a><a>", lenient), Found{"dropped"});
  EXPECT_EQ(streamed({"//r", ".", "", "//d"}, "<s><d>12</d><d>34", lenient), Found{"1 12 deleted"});
}

std::string random_element(SeededRandom& random, int depth) {
  const std::string name = random.pick({"a", "b", "r", "r", "k", "p:k"});
  std::string text =
      '<' + name + random.pick({"", "", " x='1'", " x='2' p:y=' 3 '", " y='4' xmlns:q='v'"}) + '>';
  for (std::size_t children = depth == 0 ? 0 : random.below(5); children > 0; --children) {
    text += random.percent(60) ? random_element(random, depth - 1)
                               : random.pick({"t", " u  v\n", "w&amp;", "<!--c-->", "<?i j?>"});
  }
  return text + "</" + name + '>';
}

TEST(Splitter, BothKindsAgreeOnRandomDocuments) {
  SeededRandom random(1);
  const auto nodes = [&] {
    return random.pick({"//r", "/s/r", "s/*/r", "//a//r", "//r[@x]", "//b[@x = '2']/r | //a", "/*",
                        "//*[@x and @p:y]", "//p:*"});
  };
  const auto value = [&] {
    return random.pick({".", "k", "@x", "@*", ".//k", ".//@x", "*/k | k/@y", "text()", "k//text()",
                        "*:k[@x = '1']", "k | text() | .", "normalize-space()",
                        "concat(name(), '-', k, local-name(), string(@p:y))"});
  };
  std::size_t matches = 0;
  for (int round = 0; round < 400 && !HasFailure(); ++round) {
    std::string text;
    for (int source = 0; source < 2; ++source) {
      text += "<s xmlns:p='u'>" + random_element(random, 4) + random_element(random, 3) + "</s>\n";
    }
    RecordOptions options{nodes(), value(), random.percent(50) ? value() : ""};
    if (random.percent(50))
      options = {options.record, options.key, options.version, nodes(), value()};
    matches += streamed(options, text).size();
  }
  EXPECT_GT(matches, 1000U);
}

TEST(RecordOptions, ALaterLoadMayRepeatThemOrAddDeletions) {
  const RecordOptions first = settle_options({"//r", "k"}, "c", std::nullopt);
  EXPECT_EQ(settle_options({}, "c", first), first);
  EXPECT_EQ(settle_options({.key = " child::k "}, "c", first), first);
  EXPECT_EQ(settle_options({.deletion = "//d"}, "c", first),
            (RecordOptions{"//r", "k", "", "//d", "k"}));
  for (const RecordOptions& other : {RecordOptions{.key = "j"}, {"//s"}, {.version = "v"}}) {
    EXPECT_TRUE(fails_with(ErrorCode::usage,
                           "with --record '//r' --key 'k', and this has " + to_string(other),
                           [&] { settle_options(other, "c", first); }));
  }
  EXPECT_TRUE(fails_with(ErrorCode::usage, "with no --record or --key",
                         [&] { settle_options(first, "c", RecordOptions()); }));
  EXPECT_TRUE(fails_with(ErrorCode::usage, "--version needs --key", [] {
    settle_options({"//r", "", "v"}, "c", std::nullopt);
  }));
  EXPECT_TRUE(fails_with(ErrorCode::bad_query, "--record must select nodes",
                         [] { check_paths({"count(//r)"}); }));
}

TEST(RecordOptions, VersionsAreNumbersIfBothAre) {
  const Found ascending = {
      "-10", "-9.5", "0", ".25", "2", "010", "9007199254740992", "9007199254740993"};
  for (std::size_t one = 0; one < ascending.size(); ++one) {
    for (std::size_t other = 0; other < ascending.size(); ++other) {
      EXPECT_EQ(storage::is_older(ascending[one], ascending[other]), one < other)
          << ascending[one] << ' ' << ascending[other];
    }
  }
  EXPECT_FALSE(storage::is_older("1.0", "1") || storage::is_older("1", "1.0") ||
               storage::is_older("-0", "0"));
  EXPECT_TRUE(storage::is_older("10", "9a") && storage::is_older("2026-01-09", "2026-01-10"));
}

}  // namespace
}  // namespace coppice::coordinator::records
