#include <iconv.h>

#include <thread>

#include "base/format.hpp"
#include "base/seeded_random.hpp"
#include "tests/xml/transcript.hpp"

namespace coppice::xml {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

std::string encoded(std::string text, const char* encoding) {
  iconv_t converter = iconv_open(encoding, "UTF-8");
  std::string bytes(4 * text.size() + 8, '\0');
  char* in = text.data();
  char* out = bytes.data();
  std::size_t in_left = text.size();
  std::size_t out_left = bytes.size();
  EXPECT_EQ(iconv(converter, &in, &in_left, &out, &out_left), 0) << encoding;
  iconv_close(converter);
  return bytes.substr(0, bytes.size() - out_left);
}

std::string declaring(const std::string& encoding) {
  return "<?xml version='1.0' encoding='" + encoding + "'?>";
}

TEST(Reading, GivesTheDataModel) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"<a b='1&amp;&#9;\n'> x&lt;<![CDATA[<a>&]]>&#x1F600;</a>", "<a b=1&\t > x<<a>&😀</>"},
      {"<!--p--><?q r?><a><!--</a>--><?s </a>?></a><!--t-->",
       "<!p><?q r><a><!</a>><?s </a>></><!t>"},
      {"<a b='/>' c=\"'>\"><a/><a ></a ><ab></ab></a>", "<a b=/> c='>><a></><a></><ab></></>"},
      {"<a xmlns='u' xmlns:p='v' p:b='1' c='2'><p:d xmlns:p='w'/><p:d/><e xmlns=''/></a>",
       "<{u}a ns:=u ns:p=v {v}p:b=1 c=2><{w}p:d ns:p=w></><{v}p:d></><e ns:=></></>"},
      {"<a xml:id='i'/>", "<a {http://www.w3.org/XML/1998/namespace}xml:id#=i></>"},
      {"\r\n \n<?xml version='1.0'?>\r\n<a>1\r\n2\r3</a>\r\n", "<a>1\n2\n3</>"},
      {"<?xml version='1.1'?><a>&#1;\u0085</a>", "<a>\1\n</>"},
      {"<a/>\n<b>1</b><!--c--><b/>", "<a></>|<b>1</>|<!c><b></>"},
      {"<a/><!--c-->\n<?xml version='1.0'?><!DOCTYPE b [<!ENTITY e '1'>]><b>&e;</b>",
       "<a></><!c>|<b>1</>"},
      {"<!DOCTYPE a [<!--c ']>--><?p?><!ELEMENT a (b)*>]><a> <b/> </a>", "<a> <b></> </>"},
      {"<!DOCTYPE a [<!ATTLIST a i ID #IMPLIED t NMTOKENS #IMPLIED d CDATA 'x' xmlns CDATA 'u'>]>"
       "<a i=' k ' t='1  2'><a d='y'/></a>",
       "<{u}a ns:=u i#=k t=1 2 d=x><{u}a ns:=u d=y></></>"},
      {"<!DOCTYPE a [<!ENTITY t \"'&#10;\"><!ENTITY m '<b c=\"&t;\">&t;</b>'>]><a d='&t;'>&m;</a>",
       "<a d=' ><b c=' >'\n</></>"},
      {"<!DOCTYPE a SYSTEM 'missing.dtd'><a/>", "<a></>"},
  };
  for (const auto& [text, events] : cases) EXPECT_EQ(read_bytes(text).events, events) << text;
}

TEST(Reading, NamesAndMeasuresTheDocumentsOfOneFile) {
  const Transcript read = read_bytes("<a>é</a>\n<a/>\n<a/>\n");
  EXPECT_THAT(read.names, ElementsAre("t.xml", "t.xml#2", "t.xml#3"));
  EXPECT_EQ(read.source_bytes, 20);
  EXPECT_EQ(read.tally.documents, 3);
}

TEST(Reading, FindsTheSameWhereverABufferEnds) {
  const std::string tail =
      "<r a='é😀'/><!--</r>--><![CDATA[<r>]]>\r\n&amp;</r>" + declaring("latin1") + "<r>\xE9</r>";
  for (const bool lenient : {false, true}) {
    for (std::size_t size = 16'280; size < 16'390; ++size) {
      const std::string filler(size, 'x');
      ASSERT_EQ(read_bytes(formatted("<r>{}{}", filler, tail), {.lenient = lenient}).events,
                "<r>" + filler + "<r a=é😀></><!</r>><r>\n&</>|<r>é</>");
    }
  }
}

TEST(Reading, RunsOnSeveralThreads) {
  std::vector<std::string> results(3);
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (std::string& result : results) {
      threads.emplace_back([&result] {
        result = read_bytes(repeated("<!DOCTYPE a [<!ENTITY e '1'>]><a>&e;</a>", 200)).events;
      });
    }
  }
  EXPECT_THAT(results, testing::Each(repeated("<a>1</>|", 199) + "<a>1</>"));
}

TEST(Reading, GivesOneDenseIdToEachName) {
  struct Ids : Transcript {
    void start_element(const Name& name, std::span<const Attribute> /*attributes*/,
                       std::span<const NamespaceDeclaration> /*declarations*/) override {
      ids.push_back(name.id);
    }
    std::vector<std::uint32_t> ids;
  } read;
  Reader({}).read_text("t", "<a><a xmlns='u'/><a xmlns='v'/><b/><a xmlns='u'/></a><a/>", read);
  EXPECT_THAT(read.ids, ElementsAre(0, 1, 2, 3, 1, 0));
}

TEST(Encodings, DeclaredOnesAreReadInNamesAndText) {
  const std::vector<std::pair<const char*, std::string>> cases = {
      {"ISO-8859-1", "größe"}, {"windows-1252", "œuvre"}, {"ISO-8859-2", "łódź"},
      {"KOI8-R", "имя"},       {"windows-1251", "имя"},   {"GB2312", "名字"},
      {"GB18030", "名字"},     {"Big5", "許功"},          {"Shift_JIS", "表ソ"},
      {"EUC-JP", "名前"},      {"ISO-2022-JP", "名前"},   {"EUC-KR", "이름"}};
  for (const auto& [encoding, word] : cases) {
    const std::string body = repeated(word, 9000);
    const std::string text = formatted("{0}<{1}>{2}</{1}>", declaring(encoding), word, body);
    EXPECT_TRUE(read_bytes(encoded(text, encoding)).events == formatted("<{}>{}</>", word, body))
        << encoding;
  }
}

TEST(Encodings, TheBytesOverruleTheDeclaration) {
  for (const char* encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    for (const std::string mark : {"", "\uFEFF"}) {
      for (const std::string& head : {std::string("\n"), declaring("UTF-8"), declaring("utf-16")}) {
        const std::string bytes = encoded(mark + head + "<é>😀</é>", encoding);
        EXPECT_EQ(read_bytes(bytes + bytes).events, "<é>😀</>|<é>😀</>") << encoding << head;
      }
    }
  }
}

TEST(Encodings, SingleBytesAreReadExactlyAndAsBrowsersReadThem) {
  struct Case {
    std::string encoding;
    std::string bytes;
    std::string text;
    std::string note;
  };
  const std::vector<Case> cases = {
      {"ISO-8859-1", "\x93\x80\x81\xE9", "“€\u0081é", "Windows superset"},
      {"iso8859_9", "\x92\xFD", "’ı", "Windows superset"},
      {"latin1", "\xC3\xA9 \xE2\x82\xAC", "Ã© â‚¬", "--encoding utf-8"},
      {"latin1", "\xC3\xA9 \xE9", "Ã© é", ""},
      {"ANSI", "\xE9", "é", "windows-1252"},
      {"win-1251", "\xE8", "и", ""},
      {"windows-1255", "\xF9\xD1\xE5\xCC\xE1", "\u05E9\u05C1\u05D5\u05BC\u05D1", ""},
      {"windows-1258",
       "a\xEC"
       "e",
       "a\u0301e", ""},
  };
  for (const auto& [encoding, bytes, text, note] : cases) {
    const Transcript read = read_bytes(formatted("{}<a>{}</a>", declaring(encoding), bytes));
    EXPECT_EQ(read.events, "<a>" + text + "</>");
    const std::vector<std::string> notes = describe(read.tally);
    ASSERT_EQ(notes.size(), note.empty() ? 0 : 1) << encoding;
    EXPECT_THAT(notes, testing::Each(AllOf(StartsWith("t.xml "), HasSubstr(note))));
  }
  EXPECT_EQ(read_bytes("<?xml version='1.1' encoding='latin1'?><a>\x85</a>").events, "<a>\n</>");
}

TEST(Encodings, NulsMayFollowADocument) {
  const std::string nul(1, '\0');
  for (const bool lenient : {false, true}) {
    for (const std::string& bytes :
         {"<a/>" + nul, "<a/>\n" + repeated(nul, 100'000), encoded("<a/>", "UTF-16") + nul}) {
      const Transcript read = read_bytes(bytes, {.lenient = lenient});
      EXPECT_EQ(read.events, "<a></>");
      EXPECT_THAT(describe(read.tally), testing::IsEmpty());
    }
  }
}

TEST(Encodings, ADeclarationInsideTextChangesNothing) {
  EXPECT_EQ(read_bytes("<a><![CDATA[" + declaring("KOI8-R") + "é]]></a>").events,
            "<a>" + declaring("KOI8-R") + "é</>");
}

TEST(Encodings, UndeclaredBytesNeedTheFlag) {
  EXPECT_THAT(read_bytes("<a>\ncaf\xE9</a>").events,
              AllOf(StartsWith("bad_input: t.xml:2:4: "), HasSubstr("--encoding")));
  EXPECT_EQ(read_bytes("<a>caf\xE9</a>", {.encoding = "cp1252"}).events, "<a>café</>");
  EXPECT_THAT(read_bytes("<a/>", {.encoding = "runes"}).events, StartsWith("usage: "));
}

TEST(Errors, GiveThePlaceInTheFileAndWhatHelps) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"", "1:1: the file is empty", ""},
      {"{}", "1:1: expected an XML element", ""},
      {"<a/>\n\n  <b>\r\n<c></b>", "4:6: ", "--lenient"},
      {"<a/>  <b c='1' c='2'/>", "1:18: ", "--lenient"},
      {"<a/>\nrest", "2:1: ", ""},
      {"<!DOCTYPE a [\n<!ENTITY e '1\n2\n3'>]><a>&e;&e;<p:b/></a>", "4:21: the prefix", "xmlns:p"},
      {"<a>\n\1</a>", "2:2: ", "--lenient"},
      {"<a>\nx & y</a>", "2:3: a bare '&'", "--lenient"},
      {"<!DOCTYPE a SYSTEM 'a.dtd'>\n<a b='&uuml;'/>", "2:7: the entity '&uuml;'", "--dtd"},
      {"<a>\n<b>1</b><b c='", "2:15: the document is cut short", "--lenient"},
      {"\n<!DOCTYPE a [\n<!ELEMENT>]><a/>", "3:10: broken DTD", "--lenient"},
      {"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "1:36: the entity '&e;' leaves", ""},
      {"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:36: the entity '&e;' refers to itself", ""},
      {declaring("runes") + "<a/>", "1:1: unknown encoding", "--encoding"},
  };
  for (const auto& [text, start, hint] : cases) {
    EXPECT_THAT(read_bytes(text).events,
                AllOf(StartsWith("bad_input: t.xml:" + start), HasSubstr(hint)));
  }
}

TEST(Errors, AreTheSameForABareRootAsAfterADeclaration) {
  const std::string sound = "<a k='v'>x<a/>\n<b><![CDATA[y]]></b><!--c--><?p q?>&#65;</a>";
  const std::string marks = "<>/'!-?&]= a\n";
  SeededRandom random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = sound;
    for (std::size_t edits = random.below(3); edits > 0; --edits) {
      text.replace(2 + random.below(text.size() - 2), random.below(3), random.below(2),
                   marks[random.below(marks.size())]);
    }
    EXPECT_EQ(read_bytes("<w>\n</w> <w/>\n" + text + "\n<z/>").events,
              read_bytes("<w>\n</w> <w/><?xml version='1.0'?>\n" + text + "\n<z/>").events)
        << text;
  }
}

TEST(Lenient, RepairsAndCounts) {
  struct Case {
    std::string text;
    std::string events;
    Repair repair;
    std::uint64_t count;
  };
  const std::vector<Case> cases = {
      {"<a b='\1&#x1B;'>x\2&#0;y</a>", "<a b=>xy</>", Repair::control_character, 4},
      {"<a>x\xFFy</a>", "<a>x\uFFFDy</>", Repair::invalid_byte, 1},
      {"<a b='&eacute;'>&mdash;<![CDATA[&nbsp;]]></a>", "<a b=é>—&nbsp;</>", Repair::html_entity,
       2},
      {"<a b='?x&y=1'>R&D; &#x &amp;</a>", "<a b=?x&y=1>R&D; &#x &</>", Repair::bare_ampersand, 3},
      {"<p:a/>", "<p:a></>", Repair::undeclared_prefix, 1},
      {"<!DOCTYPE a [<!ATTLIST a b CDATA #IMPLIED\n<!ELEMENT c>>\n]>\n<a>1</a>", "<a>1</>",
       Repair::broken_dtd, 1},
      {"<!DOCTYPE a [<!ENTITY e 'x>]><a>1</a>", "<a>1</>", Repair::broken_dtd, 1},
      {"<a><b>1</b><b><c>2</c><c d='", "<a><b>1</></>", Repair::cut_short, 1},
      {"<a><b/><!-- <b/>", "<a><b></></>", Repair::cut_short, 1},
      {"<a><b/><b>\n<?xml version='1.0'?><c/>", "<a><b></></>|<c></>", Repair::cut_short, 1},
  };
  for (const Case& test : cases) {
    EXPECT_THAT(read_bytes(test.text).events, StartsWith("bad_input: t.xml:")) << test.text;
    const Transcript read = read_bytes(test.text, {.lenient = true});
    EXPECT_EQ(read.events, test.events);
    EXPECT_EQ(read.tally.count(test.repair), test.count) << test.text;
    EXPECT_THAT(describe(read.tally), testing::Each(StartsWith("repaired "))) << test.text;
  }
}

TEST(Lenient, GoesOnAfterAHopelessDocument) {
  const Transcript read =
      read_bytes("<m>1</m>\n<?xml version='1.1'?><m>\u0080</m>\n<m>3</m>", {.lenient = true});
  EXPECT_EQ(read.events, "<m>1</>|<m>3</>");
  EXPECT_THAT(read.names, ElementsAre("t.xml", "t.xml#3"));
  EXPECT_THAT(read.tally.skipped_files, ElementsAre(StartsWith("t.xml:2:")));
}

TEST(Lenient, LetsAHandlersErrorThrough) {
  struct Refusing : Transcript {
    void text(std::string_view /*piece*/) override { throw Error(ErrorCode::bad_input, "no"); }
  } refusing;
  Reader reader({.lenient = true});
  EXPECT_THROW(reader.read_text("t", "<a xmlns='u'>1</a>", refusing), Error);
  Transcript next;
  reader.read_text("t", "<a/>", next);
  EXPECT_EQ(next.events, "<a></>");
}

TEST(Shapes, DeepWideAndLongOnesLoad) {
  EXPECT_TRUE(read_bytes(repeated("<a>", 10'000) + repeated("</a>", 10'000)).events ==
              repeated("<a>", 10'000) + repeated("</>", 10'000));
  const std::string text = 'x' + repeated("😀", 700'000);
  EXPECT_TRUE(read_bytes("<a>" + text + "</a>").events == "<a>" + text + "</>");

  for (const int count : {127, 128, 129, 256, 20'000}) {
    std::string written;
    std::string declarations;
    std::string attributes;
    for (int index = 0; index < count; ++index) {
      if (index % 2 == 0) {
        written += formatted(" xmlns:n{}='u'", index);
        declarations += formatted(" ns:n{}=u", index);
      } else {
        written += formatted(" n{}='&lt;'", index);
        attributes += formatted(" n{}=<", index);
      }
    }
    EXPECT_TRUE(read_bytes(formatted("<a{0}>1<a{0}/></a><a{0} />", written)).events ==
                formatted("<a{0}{1}>1<a{0}{1}></></>|<a{0}{1}></>", declarations, attributes))
        << count;
    EXPECT_THAT(read_bytes("<a" + written + " n1=''/>").events, StartsWith("bad_input: "));
  }
}

std::string bomb(const std::string& leaf) {
  std::string entities = "<!ENTITY e0 '" + leaf + "'>";
  for (int level = 1; level < 12; ++level) {
    entities += "<!ENTITY e" + std::to_string(level) + " '" +
                repeated("&e" + std::to_string(level - 1) + ';', 10) + "'>";
  }
  return "<!DOCTYPE a [" + entities;
}

TEST(Limits, RefuseWithTheFlagThatRaisesThem) {
  const std::string large(200'000, 'x');
  const std::vector<std::pair<std::string, std::string>> cases = {
      {repeated("<a>", 1'000'000), "--max-depth"},
      {bomb("") + "]><a b='&e11;'/>", "--max-expansion"},
      {bomb("") + "<!ATTLIST a b CDATA '&e11;'>]><a/>", "--max-expansion"},
      {"<!DOCTYPE a [<!ENTITY e '" + large.substr(0, 9000) + "'>]><a>" + repeated("&e;<b/>", 9000),
       "--max-expansion"},
      {"<!DOCTYPE a [<!ATTLIST b c CDATA '" + large.substr(0, 9000) + "'>]><a>" +
           repeated("<b/>", 9000),
       "--max-expansion"},
      {"<a>" + large + "</a>", "--max-value-size"},
      {"<a><b c='" + large + "'/></a>", "--max-value-size"},
      {"<a><!--" + large, "--max-value-size"},
  };
  for (const auto& [text, flag] : cases) {
    EXPECT_THAT(read_bytes(text, {.limits = {.value_bytes = 100'000}}).events.substr(0, 300),
                AllOf(StartsWith("limit: t.xml:1:"), HasSubstr(flag)));
  }
}

TEST(Limits, CountExpandedBytesAndNotReferences) {
  const std::string text = "<!DOCTYPE a [<!ENTITY u 'ü'>]><a>" + repeated("&u;", 200'000) + "</a>";
  EXPECT_TRUE(read_bytes(text).events == "<a>" + repeated("ü", 200'000) + "</>");
}

}  // namespace
}  // namespace coppice::xml
