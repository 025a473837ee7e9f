// Kinds of input that people have reported to XML tools. inputs/ has a small instance of each. A
// load followed by a query, and the filter, must both give the right answer, with the right note or
// none.

#include <gmock/gmock.h>

#include <array>
#include "tests/cli/fixture.hpp"

namespace coppice::end_to_end {
namespace {

using testing::HasSubstr;

struct Report {
  std::string input;
  std::string query;
  std::string answer;
  std::string note;  // a part of it; if empty, there must be none
  Words options;
};

Words followed_by(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

class Reports : public SharedCluster {
 protected:
  static std::string path_of(const std::string& input) { return COPPICE_INPUTS "/" + input; }

  /// Leaves only this input in the collection, and returns the notes of its load.
  std::string load_alone(const std::string& input, const Words& reading = {}) const {
    run({"remove", "--all"});
    const Outcome loaded = run(followed_by({"load", path_of(input)}, reading));
    EXPECT_EQ(loaded.status, 0) << loaded;
    return loaded.err.substr(0, loaded.err.find("Loaded"));
  }

  static void expect_outcome(const Report& report, const Outcome& outcome,
                             const std::string& notes) {
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(outcome.out, report.answer);
    EXPECT_THAT(notes, HasSubstr(report.note));
    EXPECT_EQ(notes.empty(), report.note.empty()) << notes;
  }

  void expect_all(const std::vector<Report>& reports, const Words& reading = {}) const {
    std::string loaded;
    std::string load_notes;
    for (const Report& report : reports) {
      SCOPED_TRACE(report.input + ": " + report.query);
      if (std::exchange(loaded, report.input) != report.input)
        load_notes = load_alone(report.input, reading);
      const Words options = report.options.empty() ? Words{"--format", "text"} : report.options;
      const Outcome queried = run(followed_by({"query", report.query}, options));
      expect_outcome(report, queried, load_notes + queried.err);
      const Outcome filtered = database.run(followed_by(
          followed_by({"filter", "-e", report.query, path_of(report.input)}, options), reading));
      expect_outcome(report, filtered, filtered.err);
    }
  }
};

TEST_F(Reports, AnAnswerThatMayMisleadHasANote) {
  expect_all({
      {"exponents.xml", "count(//scan[@noise > 0])", "0\n", "1.0E-4"},
      {"exponents.xml", "sum(//@noise)", "NaN\n", "--lang xquery"},
      {"exponents.xml", "//scan[@noise = '1.0E-4']/@id", "s1\n"},
      {"sitemap.xml", "//url[lastmod > '2024-01-01']/loc", "", "--lang xquery compares text"},
      {"sitemap.xml", "//url[lastmod < ../url/lastmod]/loc", "", "--lang xquery compares text"},
      {"sitemap.xml", "//url[substring(lastmod, 1, 4) > '2023']/loc", "/new\n"},
      {"prefixes", "//issuer", "Alder\n",
       "'n1:issuer', in the same namespace, and names match as written; '*:issuer'"},
      {"prefixes", "//*:issuer", "Alder\nBirch\n"},
      {"says-latin1-is-1252.xml", "string(/note)", "“Tea” for €5\n", "windows-1252"},
      {"says-latin1-is-utf8.xml", "string(/note)", "CafÃ© in MalmÃ¶\n", "--encoding utf-8"},
      {"says-ansi.xml", "string(/note)", "Café\n", "windows-1252"},
      {"long-ids.xml", "count(//card[. = 93010017000034659])", "2\n", "quotes compare it exactly"},
      {"long-ids.xml", "count(//card[. > 0])", "2\n", "2^53"},
      {"long-ids.xml", "count(//card[. = '93010017000034659'])", "1\n"},
      {"hebrew-1255.xml", "string-length(//w)", "5\n"},
      {"shop.xml", "//order[/line]", "", "did you mean '[line]'"},
      {"shop.xml", "/order", "", "did you mean '//order'"},
      {"shop.xml", "//order[/shop][not(gift)][count(wrap) = 0]/@id", "o1\no2\no3\n"},
      {"shop.xml", "//ordr", "", "did you mean 'order'"},
      {"shop.xml", "count(//order[lin])", "0\n", "did you mean 'line'"},
      {"shop.xml", "//order/@id[. = 'none']", ""},
      {"shop.xml",
       "//order",
       "Note\n\"\"\n\"\"\n\"\"\n",
       "no row has the column 'Note': no element named 'Note' occurs; did you mean 'note'",
       {"--column", "Note"}},
      {"shop.xml", "//order", "s\n\"\"\n\"\"\n\"\"\n", "any depth", {"--column", "s=@sku"}},
      {"shop.xml",
       "//order",
       "note,'@date\n,2024-01-15\n'=1+1,2023-12-30\n,2024-02-01\n",
       "2 cells got a leading apostrophe",
       {"--column", "note", "--column", "@date"}},
      {"shop.xml", "//order", "note\n\"\"\n=1+1\n\"\"\n", "", {"--column", "note", "--raw"}},
      {"shop.xml", "//order", "position()\n1\n2\n3\n", "", {"--column", "position()"}},
      {"shop.xml", "//order", "s\nab\na\nc\n", "", {"--column", "s=line/@sku", "--separator="}},
  });
}

TEST_F(Reports, AFlwrOverSeveralDocumentsIsToldThatItJoinsNone) {
  load_alone("join");
  const Outcome joined =
      run({"query", "for $c in //customer return count(//order[@customer = $c/@id])"});
  EXPECT_EQ(joined.out, "0\n0\n");
  EXPECT_TRUE(ended(joined, 0, "--lang xquery searches all the documents"));
  EXPECT_EQ(run({"query", "for $c in //customer return string($c/@id)"}).err, "");
}

TEST_F(Reports, AChosenLanguageGetsItsOwnAnswerAndNoNote) {
  const std::vector<std::array<std::string, 4>> cases = {
      {"exponents.xml", "count(//scan[@noise > 0])", "0\n", "2\n"},
      {"sitemap.xml", "//url[lastmod > '2024-01-01']/loc", "", "<loc>/new</loc>\n"},
      {"join", "for $c in //customer return count(//order[@customer = $c/@id])", "0\n0\n",
       "2\n1\n"}};
  for (const auto& [input, query, in_xpath1, in_xquery] : cases) {
    load_alone(input);
    const Outcome xpath1 = run({"query", "--lang", "xpath1", query});
    EXPECT_EQ(xpath1.out + xpath1.err, in_xpath1);
    const Outcome xquery = run({"query", "--lang", "xquery", query});
    EXPECT_EQ(xquery.out + xquery.err, in_xquery);
  }
}

TEST_F(Reports, RowsAreNumberedAcrossSegments) {
  const std::string file = database.write("many.xml", numbered_items(3000) + numbered_items(2));
  output({"load", "--segment-size", "4K", file});
  std::string rows = "p\n";
  for (int row = 1; row <= 3002; ++row) rows += std::to_string(row) + '\n';
  EXPECT_EQ(output({"query", "//n", "--column", "p=position()"}), rows);
  EXPECT_EQ(
      database.output({"filter", "-e//n", "--column", "p=position()", "--threads", "2", file}),
      rows);
  EXPECT_EQ(output({"query", "//n", "--column", "l=last() - position()", "--limit", "2"}),
            "l\n3001\n3000\n");
  EXPECT_TRUE(ended(database.run({"filter", "-e//n", "--column", "last()", file}), 1, "last()"));
}

TEST_F(Reports, AShortOptionTakesAnyAttachedValue) {
  database.output({"load", "-cv1.2", path_of("shop.xml")});
  EXPECT_EQ(database.output({"query", "-cv1.2", "-count(//order)"}), "-3\n");
}

TEST_F(Reports, ADocumentInXml11ComesBackSoThatItLoads) {
  load_alone("version-1.1.xml");
  const std::string text = output({"get", path_of("version-1.1.xml")});
  EXPECT_EQ(text, "<?xml version=\"1.1\"?>\n<r a=\"&#1;&#133;\">a&#1;b&#133;c&#8232;</r>\n");
  for (const std::string& xml :
       {text, std::string("<r a=\"&#9;\"><!--&#1;--><?p xmlns:p=\"\">?>\u0085 xmlns:p=\"\"</r>\n"),
        std::string("<?xml version=\"1.1\"?>\n<r xmlns:p=\"u\"><a xmlns:p=\"\"/></r>\n")}) {
    load("again.xml", xml);
    EXPECT_EQ(output({"get", "again.xml"}), xml);
  }
}

TEST_F(Reports, DamagedFeedsKeepTheirRecords) {
  const std::string titles = "one\ntwo\nthree\n";
  expect_all(
      {{"feed-cut-short.xml", "//item/title", titles, "cut short"},
       {"feed-open-tag.xml", "/rss/channel/item/title", titles, "feed-open-tag.xml:3:"},
       {"feed-less-than.xml", "//item/title", "one\n2 < 3\nthree\n", "stray '<'"},
       {"events-wrong-end.xml", "/Events/Event/Id", "1\n2\n3\n", "end tag"},
       {"events-bad-name.xml", "/Events/Event/Id", "1\n2\n3\n", "broken tag"},
       {"events-banner.xml", "/Event/Id", "1\n2\n3\n", "around the XML"},
       {"events-missing-end.xml", "/Event/Id", "1\n2\n3\n4\n", "missing end tag"},
       {"pasted-declarations.xml", "/all/row", "1\n2\n", "2 declarations inside a root"},
       {"surrogates.xml", "//@body", "see you 😀\n", "surrogate pair"},
       {"iso-entities.xml", "//p", "[0001] 5 μm + 2\n", "entities"},
       {"submission.txt", "/cover/period | /table/holding", "2023\nAlder\nBirch\n", "wrapper"}},
      {"--lenient"});
  EXPECT_EQ(std::ranges::count(load_alone("submission.txt", {"--lenient"}), '\n'), 1);
}

TEST_F(Reports, SoundFilesLoadWithNoFlag) {
  std::vector<Report> reports;
  for (const char* input :
       {"trailing-newline.xml.gz", "trailing-nul.xml", "java-zip64.zip", "deleted-member.zip",
        "one-part.zip", "wide-name.tar.gz", "v7.tar.gz", "deflate64.zip", "piped-bzip2.zip",
        "piped-lzma.zip", "report.7z", "report.xml.lz4"}) {
    reports.push_back({input, "count(//row)", "50\n"});
    const Outcome piped = Program({"/bin/sh", "-c", "cat \"$1\" | \"$0\" filter -e 'count(//row)'",
                                   built_program("coppice"), path_of(input)},
                                  database.folder(), "COPPICE_DB=", {})
                              .wait();
    EXPECT_EQ(piped.out + piped.err, "50\n") << input;
  }
  reports.push_back({"symlink.zip", "count(//row)", "50\n", "symbolic link"});
  reports.push_back({"export", "count(//row)", "2\n", "skipped 1 file"});
  expect_all(reports);
}

TEST_F(Reports, ATarGivesWhatUnpackingItWould) {
  EXPECT_EQ(load_alone("hardlink.tar.gz"), "");
  EXPECT_EQ(output({"query", "count(//row)"}), "100\n");
  EXPECT_EQ(database.output({"filter", "-e", "count(//row)", path_of("hardlink.tar.gz")}),
            "50\n50\n");
  EXPECT_THAT(load_alone("updated.tar.gz"), HasSubstr("only the last version"));
  EXPECT_EQ(output({"query", "count(//row)"}), "50\n");
  EXPECT_TRUE(ended(database.run({"filter", "-e", "count(//row)", path_of("updated.tar.gz")}), 0,
                    "every version was read"));
}

}  // namespace
}  // namespace coppice::end_to_end
