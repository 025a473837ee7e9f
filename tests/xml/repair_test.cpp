// Lenient reading of damaged markup: what each repair gives, and that one damaged record spoils no
// other, with either parser and wherever chunks end.

#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "tests/xml/parser_comparison.hpp"
#include "tests/xml/transcript.hpp"

namespace coppice::xml {
namespace {

std::string mended(const std::string& text) {
  const Transcript read = read_bytes(text, {.lenient = true});
  EXPECT_THAT(read.tally.skipped_files, testing::IsEmpty()) << text.substr(0, 300);
  EXPECT_EQ(difference(outcome_of(text, {.lenient = true, .chunk_bytes = 16}, 5),
                       outcome_of(text, with_xerces({.lenient = true}))),
            "")
      << text.substr(0, 300);
  return read.events;
}

struct RepairCase {
  std::string text;
  std::string events;
  Repair repair;
};

void expect_repairs(const std::vector<RepairCase>& cases) {
  for (const auto& [text, events, repair] : cases) {
    EXPECT_THAT(read_bytes(text).events, testing::StartsWith("bad_input: ")) << text;
    EXPECT_EQ(mended(text), events) << text;
    EXPECT_GT(read_bytes(text, {.lenient = true}).tally.count(repair), 0) << text;
  }
}

TEST(Repairs, CloseWhatIsLeftOpen) {
  constexpr Repair kMissing = Repair::missing_end_tag;
  expect_repairs({
      {"<r><i><e u='1'></i><i/></r>", "<r><i><e u=1></></><i></></>", kMissing},
      {"<r><i><t>1</t><i><t>2</t></i></r>", "<r><i><t>1</></><i><t>2</></></>", kMissing},
      {"<r><i><t>1<i><t>2</t></i></r>", "<r><i><t>1</></><i><t>2</></></>", kMissing},
      {"<r><i><t>1<l>2</l></i></r>", "<r><i><t>1</><l>2</></></>", kMissing},
      {"<r><t>News<e><t>1</t></e></r>", "<r><t>News</><e><t>1</></></>", kMissing},
      {"<r><p>1<b>2</b>3<br>4</r>", "<r><p>1<b>2</>3<br></>4</></>", kMissing},
      {"<r><a><t/></a><b><t/><a><t/></a></r>", "<r><a><t></></><b><t></></><a><t></></></>",
       kMissing},
      {"<r><t/><i><t>1</t></r>", "<r><t></><i><t>1</></></>", kMissing},
      {"<e><i>1</i><e><i>2</i></e><e/>", "<e><i>1</></>|<e><i>2</></>|<e></>", kMissing},
      {"<r><i>1<i>2<i>3<i>4</r>", "<r><i>1</><i>2</><i>3</><i>4</></>", kMissing},
      {"<r><p><b><i>1</b></i>2</p></r>", "<r><p><b><i>1</></>2</></>", kMissing},
  });
}

TEST(Repairs, DropOrRespellEndTags) {
  expect_repairs({
      {"<r><i>1</x>2</i></r>", "<r><i>12</></>", Repair::stray_end_tag},
      {"<r><c><i><t>1</c></t></i><i/></c></r>", "<r><c><i><t>1</></><i></></></>",
       Repair::stray_end_tag},
      {"<r><i><u>a</v><w/></i></r>", "<r><i><u>a</><w></></></>", Repair::wrong_end_tag},
      {"<Root><i/></root>", "<Root><i></></>", Repair::wrong_end_tag},
      {"<r><i>1</ i><i>2</i<i>3</i x></r>", "<r><i>1</><i>2</><i>3</></>", Repair::broken_tag},
  });
}

TEST(Repairs, TakeStrayMarkupAsText) {
  for (const std::string text :
       {"2 < 3", "a<b", "a<b and c>d", "<3", "x <= y", "<a@b.org>", "<http://x/>", "<!x>", "<!-- y",
        "<![CDATA[ y", "<? y", "a]]>b", "</>", "<<", "<1st>"}) {
    expect_repairs({{"<r><t>" + text + "</t><t/></r>", "<r><t>" + text + "</><t></></>",
                     Repair::stray_markup}});
  }
  expect_repairs({{"<r><!-- a <i/><!--b--></r>", "<r><!-- a <i></><!b></>", Repair::stray_markup},
                  {"<r><!-- a -- b ---></r>", "<r><! a - - b - ></>", Repair::broken_comment}});
}

TEST(Repairs, ReadBrokenAttributes) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a=1 b=x/y", "a=1 b=x/y"},
      {"Logon Type='3'", "Logon= Type=3"},
      {"a='1'b='2'", "a=1 b=2"},
      {"a='1' a='2'", "a=1"},
      {"a='x<y'", "a=x<y"},
      {"a='<b>c</b>'", "a=<b>c</b>"},
      {"a='it's' b='2'", "a=it's b=2"},
      {"a=\"say \"hi\" now\"", "a=say \"hi\" now"},
      {"a='1", "a=1"},
      {"a=1'", "a=1"},
      {"a= b='2'", "a= b=2"},
      {"1a='1' p:q:r='2', b='3'", "b=3"},
      {"a='1'; b='2'", "a=1 b=2"},
      {"a=x&y", "a=x&y"}};
  for (const auto& [written, read] : cases) {
    expect_repairs({{"<r><i " + written + ">1</i><i c='3'/></r>",
                     "<r><i " + read + ">1</><i c=3></></>", Repair::broken_tag}});
  }
  expect_repairs({
      {"<r a=1><i b=2/></r>", "<r a=1><i b=2></></>", Repair::broken_tag},
      {"<r><i<t>1</t></i></r>", "<r><i><t>1</></></>", Repair::broken_tag},
      {"<r xmlns:p='' xmlns:xml='u'/>", "<r></>", Repair::bad_namespace},
      {"<r xmlns:p='u' xmlns:q='u' p:a='1' q:a='2'/>", "<r ns:p=u ns:q=u {u}p:a=1></>",
       Repair::bad_namespace},
  });
}

TEST(Repairs, KeepEveryCompleteRecordOfACutFile) {
  const std::string item = "<i><t>1</t></i>";
  const std::string read = "<i><t>1</></>";
  expect_repairs({
      {"<r><c>" + item + item, "<r><c>" + read + read + "</></>", Repair::cut_short},
      {"<r><c>" + item + "<i><t>1</t><p>12", "<r><c>" + read + "</></>", Repair::lost_record},
      {"<r><c><t>0</t><i><t>1", "<r><c><t>0</></></>", Repair::lost_record},
      {"<r><c>" + item + "</c><c>" + item + item + "<i><t",
       "<r><c>" + read + "</><c>" + read + read + "</></>", Repair::lost_record},
      {"<n><n><n/></n><n><n/><n", "<n><n><n></></><n><n></></></>", Repair::cut_short},
  });
  const std::string list = repeated(item, 30'000);
  EXPECT_TRUE(mended("<r><c/><c>" + list + "<i><t>") ==
              "<r><c></><c>" + repeated(read, 30'000) + "</></>");
}

TEST(Repairs, SkipWhatSurroundsTheDocuments) {
  const std::string head = "<?xml version='1.0'?>";
  expect_repairs({
      {"log 2.1\n<a/>\nend", "<a></>", Repair::outer_text},
      {"HTTP/1.1 200 OK\r\n\r\n" + head + "<a/></a>", "<a></>", Repair::outer_text},
      {"1 <main> got <a>1</a>\n2 <main> got <a>2</a>", "<a>1</>|<a>2</>", Repair::outer_text},
      {"<br />\n<b>Warning</b>: x in <b>y</b><br />\n" + head + "<a/>", "<a></>",
       Repair::outer_text},
      {"<SEC-DOCUMENT>1.txt\n<DOCUMENT>\n<TYPE>4\n<SEQUENCE>1\n<TEXT>\n<html><p>x</"
       "html>\n<XML>\n<a/>\n</XML>\n<XBRL>\n" +
           head + "<b/></XBRL></TEXT></DOCUMENT></SEC-DOCUMENT>",
       "<a></>|<b></>", Repair::outer_text},
      {"<!-- a -- b --><a/><?XML x?>", "<a></>", Repair::outer_text},
      {"<!--c-->" + head + "<a/>", "<!c><a></>", Repair::broken_declaration},
      {head + head + "<a/>", "<a></>", Repair::broken_declaration},
      {"<?xml encoding='latin1'?><a>\xE9</a>", "<a>é</>", Repair::broken_declaration},
      {"<?xml version=1.0 ><a/>", "<a></>", Repair::broken_declaration},
      {"<r>" + head + "<!DOCTYPE i []><i/>" + head + "<i/></r>", "<r><i></><i></></>",
       Repair::pasted_declaration},
  });
}

TEST(Repairs, ReadReferencesAsTheirWritersMeantThem) {
  expect_repairs({
      {"<a b='&#55357;&#56832;'>&#xD83D;&#xDE00;&#xD83D;</a>", "<a b=😀>😀</>",
       Repair::surrogate_pair},
      {"<a>&lsqb;&mgr;&b.alpha;&fjlig;&LT;&AMP;&hookrightarrow;</a>", "<a>[μ𝛂fj<&↪</>",
       Repair::html_entity},
      {"<!DOCTYPE a [<!ENTITY e '<b></c>'><!ENTITY f SYSTEM 'f'>]><a>&e;&f;</a>", "<a>&e;&f;</>",
       Repair::bare_ampersand},
  });
}

TEST(Repairs, LeaveTheLineEndsOfXml11Alone) {
  const std::string text = "<?xml version='1.1'?><a\u0085b='1\u2028'><?p\u0085q?></a\u2028>";
  EXPECT_EQ(difference(outcome_of(text, {.lenient = true}), outcome_of(text, {})), "");
}

TEST(Repairs, AreReportedWithTheirFirstPlaces) {
  const Transcript read =
      read_bytes("<r>\n<i a=1>&nbsp;</i>\n <i a=2>\1</x><p:i/></i>\n</r>", {.lenient = true});
  EXPECT_THAT(
      describe(read.tally),
      testing::ElementsAre(testing::EndsWith("(at t.xml:3:9)"), testing::EndsWith("(at t.xml:2:8)"),
                           testing::EndsWith("(at t.xml:3:19)"),
                           testing::StartsWith("repaired 1 stray end tag"),
                           testing::AllOf(testing::StartsWith("repaired 2 broken tags"),
                                          testing::EndsWith("(first at t.xml:2:1)"))));
}

TEST(Repairs, TellALongSoundNestingFromAMissingEndTag) {
  // Only the last tags differ, and they lie beyond every buffer.
  const std::string start = "<r>" + repeated("<n><v/></n>", 20) + "<n><v/>" +
                            repeated("<n><v/>" + std::string(500, 'x') + "</n>", 9000);
  const std::string nested = start + "</n></r>";
  const Outcome sound = outcome_of(nested, {.lenient = true, .threads = 2});
  EXPECT_EQ(difference(sound, outcome_of(nested, {})), "");
  EXPECT_EQ(sound.xerces_stretches, 1);
  const std::string flat = "<r>" + repeated("<n><v/></n>", 21) + start.substr(230) + "</r>";
  EXPECT_EQ(difference_in_events(outcome_of(start + "</r>", {.lenient = true, .threads = 2}),
                                 outcome_of(flat, {})),
            "");
}

/// Makes files of records, and damages one record of each.
class RecordFiles {
 public:
  static constexpr int kKindsOfDamage = 12;

  explicit RecordFiles(std::uint64_t seed) : random_(seed) {}

  std::vector<std::string> record(std::size_t number) {
    std::vector<std::string> tokens{formatted("<item id=\"{}\">", number)};
    for (std::size_t count = 1 + random_.below(4); count > 0; --count) add_field(tokens, 0);
    tokens.emplace_back("</item>");
    return tokens;
  }

  std::string damaged(std::vector<std::string> tokens, int kind) {
    const std::size_t inner = 1 + random_.below(tokens.size() - 1);
    std::string& start_tag = pick(tokens, [](const std::string& token) {
      return token[0] == '<' && std::isalpha(token[1]) != 0;
    });
    std::string& end_tag =
        pick(tokens, [](const std::string& token) { return token.starts_with("</"); });
    switch (kind) {
      case 0: end_tag.clear(); break;
      case 1: end_tag.insert(2, "x"); break;
      case 2: end_tag.pop_back(); break;
      case 3: tokens.resize(inner); break;
      case 4: tokens[inner].insert(0, random_.pick({"<open>", "<img src='x'>", "<br>"})); break;
      case 5: tokens[inner].insert(0, "</nothing>"); break;
      case 6:
        tokens[inner].insert(0, random_.pick({"2 < 3", "a<b ", "<", "]]>", "&", "<a@b>", "<? "}));
        break;
      case 7: std::erase(tokens[0], '"'); break;
      case 8: tokens[0].erase(tokens[0].rfind('"'), 1); break;
      case 9:
        start_tag.insert(start_tag.find_first_of(" />"),
                         random_.pick({" Logon Type='3'", " a='<'", " a a", " '"}));
        break;
      case 10: start_tag.pop_back(); break;
      default:
        tokens[inner].insert(
            0, random_.pick({"<?xml version='1.0'?>", "<!-- ", "\1\xFF", "&#55357;"}));
    }
    return joined(tokens);
  }

  static std::string joined(const std::vector<std::string>& tokens) {
    std::string text;
    for (const std::string& token : tokens) text += token;
    return text;
  }

  SeededRandom& random() { return random_; }

 private:
  std::string& pick(std::vector<std::string>& tokens, const auto& fits) {
    while (true) {
      if (std::string& token = tokens[random_.below(tokens.size())]; fits(token)) return token;
    }
  }

  void add_field(std::vector<std::string>& tokens, int depth) {
    const std::string name = random_.pick({"title", "link", "имя", "part"});
    if (random_.percent(15)) return tokens.push_back('<' + name + " k='v'/>");
    tokens.push_back('<' + name + '>');
    if (depth < 2 && random_.percent(30)) {
      for (std::size_t count = 1 + random_.below(2); count > 0; --count)
        add_field(tokens, depth + 1);
    } else {
      tokens.emplace_back(
          random_.pick({"some words", "é &amp; 😀", "<![CDATA[<item>]]>", "1<!--</item>-->"}));
    }
    tokens.push_back("</" + name + '>');
  }

  SeededRandom random_;
};

TEST(Repairs, OneDamagedRecordLeavesAllOthersUnchanged) {
  const std::vector<std::pair<std::string, std::string>> wrappers = {
      {"<list>", "</list>"}, {"<rss><channel><title>News</title>", "</channel></rss>"}, {"", ""}};
  for (std::uint64_t seed = 0; seed < 1440; ++seed) {
    RecordFiles files(seed);
    const int kind = static_cast<int>(seed % RecordFiles::kKindsOfDamage);
    const auto& [head, tail] = wrappers[seed / RecordFiles::kKindsOfDamage % wrappers.size()];
    const std::size_t count = seed % 121 == 0 ? 8000 : 2 + files.random().below(12);
    const std::size_t victim = files.random().below(count);
    std::string sound = head;
    std::string broken = head;
    for (std::size_t number = 0; number < count; ++number) {
      const std::vector<std::string> tokens = files.record(number);
      sound += RecordFiles::joined(tokens);
      broken += number == victim ? files.damaged(tokens, kind) : RecordFiles::joined(tokens);
    }
    const std::string expected = read_bytes(sound += tail).events;
    const std::string events = read_bytes(broken += tail, {.lenient = true}).events;
    const std::size_t before = expected.find(formatted("<item id={}>", victim));
    const std::size_t after =
        std::min(expected.find(formatted("<item id={}>", victim + 1)), expected.size());
    const std::string shown = count < 100 ? formatted("seed {}: {}\n{}", seed, broken, events)
                                          : formatted("seed {}", seed);
    EXPECT_TRUE(events.starts_with(expected.substr(0, before)) &&
                events.ends_with(expected.substr(after)))
        << shown;

    const Outcome whole = outcome_of(broken, {.lenient = true});
    const ReadOptions in_chunks{
        .lenient = true,
        .threads = seed % 5 == 0 ? 2U : 1U,
        .chunk_bytes = static_cast<std::uint32_t>(count < 100 ? 8 + seed % 97 : 5000)};
    EXPECT_EQ(difference_in_events(
                  outcome_of(broken, in_chunks, count < 100 ? 1 + seed % 61 : 3000), whole),
              "")
        << shown;
    EXPECT_EQ(difference_in_events(whole, outcome_of(broken, with_xerces({.lenient = true}))), "")
        << shown;
  }
}

TEST(Repairs, ACutAtAnyByteKeepsTheRecordsBeforeIt) {
  RecordFiles files(1);
  const std::string first =
      "<rss><channel><title>News</title>" + RecordFiles::joined(files.record(0));
  std::string complete = first;
  for (std::size_t number = 1; number < 8; ++number) {
    const std::string expected = read_bytes(complete + "</channel></rss>").events;
    const std::string next = RecordFiles::joined(files.record(number));
    for (std::size_t size = 0; size < next.size(); ++size) {
      ASSERT_EQ(mended(complete + next.substr(0, size)), expected) << next.substr(0, size);
    }
    complete += next;
  }
}

}  // namespace
}  // namespace coppice::xml
