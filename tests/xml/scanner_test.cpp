// The scanner against Xerces: the same events and repairs, or the same error at the same place,
// wherever chunks and reads end and on any number of threads.

#include "base/format.hpp"
#include "tests/xml/parser_comparison.hpp"
#include "tests/xml/random_xml.hpp"
#include "tests/xml/transcript.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

std::string compared(std::string_view text, const ReadOptions& options = {}) {
  return difference(outcome_of(text, options), outcome_of(text, with_xerces(options)));
}

TEST(Scanner, ReadsSoundDocumentsAloneAndAsXercesDoes) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    RandomXml random(seed);
    const std::string text = random.document(8) + random.document(3);
    const Outcome reference = outcome_of(text, with_xerces({}));
    ASSERT_EQ(reference.error, "") << text;
    const auto small = static_cast<std::uint32_t>(1 + seed % 23);
    for (const Outcome& scanned :
         {outcome_of(text, {}), outcome_of(text, {.lenient = true}, 1 + seed % 7),
          outcome_of(text, {.chunk_bytes = small}),
          outcome_of(text, {.threads = 3, .chunk_bytes = small})}) {
      ASSERT_EQ(difference(scanned, reference), "") << text;
      ASSERT_EQ(scanned.xerces_stretches, 0) << text;
    }
  }
}

TEST(Scanner, IsNotFooledAtAnyChunkBoundary) {
  const std::string tail =
      "<a x='/>é' y=\"&lt;\r\n\"><!--</a><b>--><![CDATA[</r>]]]]><?p <a ?>]]&gt;😀\r\n&#x41;</a >";
  for (const std::string fault : {"", "]]>", "</a>", "<a x='' x=''/>", "\xE2\x82", "<p:a/>"}) {
    for (std::size_t shift = 0; shift < 128; ++shift) {
      const std::string text = formatted("<r>{}{}{}{}</r>", std::string(600 + shift, 'x'), tail,
                                         fault, repeated(tail, 3));
      const Outcome reference = outcome_of(text, with_xerces({}));
      ASSERT_EQ(reference.error.empty(), fault.empty());
      for (const unsigned threads : {1U, 2U}) {
        ASSERT_EQ(difference(outcome_of(text, {.threads = threads, .chunk_bytes = 64}), reference),
                  "")
            << text;
      }
    }
  }
}

TEST(Scanner, RefusesAndRepairsDamageAsXercesDoes) {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    RandomXml random(seed);
    const std::string text = random.damaged(random.document(4) + random.document(1));
    for (const bool lenient : {false, true}) {
      const Outcome reference = outcome_of(text, with_xerces({.lenient = lenient}));
      EXPECT_EQ(difference(outcome_of(text, {.lenient = lenient}), reference), "") << text;
      // Only a document that lacks its root's start tag, or its encoding, is beyond repair.
      if (reference.notes.starts_with("skipped")) {
        EXPECT_THAT(reference.notes,
                    testing::ContainsRegex("root element|an XML element|structure|encoding"))
            << text;
      }
      const ReadOptions in_pieces{
          .lenient = lenient, .threads = seed % 8 == 0 ? 2U : 1U, .chunk_bytes = 9};
      EXPECT_EQ(difference_in_events(outcome_of(text, in_pieces, 1 + seed % 50), reference), "")
          << text;
    }
  }
}

TEST(Scanner, PlacesADeepFaultAlikeOnAnyNumberOfThreads) {
  const std::string sound = RandomXml(1).document(3000);
  RandomXml random(2);
  for (int round = 0; round < 20; ++round) {
    const std::string text = random.damaged(sound);
    const Outcome serial = outcome_of(text, {});
    EXPECT_EQ(difference_in_events(serial, outcome_of(text, with_xerces({}))), "") << round;
    EXPECT_EQ(difference(outcome_of(text, {.threads = 4, .chunk_bytes = 2000}), serial), "")
        << round;
  }
  const std::string text = "<r>" + repeated("<a>é😀</a>\r\n", 50'000) + "<a>é😀</b></r>";
  EXPECT_THAT(outcome_of(text, {.threads = 2}).error, testing::HasSubstr("t.xml:50001:9: "));
  EXPECT_EQ(compared(text, {.threads = 2}), "");
}

TEST(Scanner, GoesOnAfterWhatItLeavesToXerces) {
  const std::string records = repeated("<p:a x='1'>text</p:a>\n", 5000);
  for (const std::string& odd :
       {std::string("&m;"), std::string("R&D"), std::string("<\U00010000/>"),
        "<?p " + std::string(1'200'000, '>') + "?>"}) {
    const std::string text =
        formatted("<!DOCTYPE r [<!ENTITY m '<b/>'>]><r xmlns:p='u'><r>{0}{1}{0}{1}{0}</r></r><s/>",
                  records, odd);
    const Outcome scanned = outcome_of(text, {.lenient = true});
    EXPECT_EQ(difference(scanned, outcome_of(text, with_xerces({.lenient = true}))), "");
    // One more stretch finds out that the outer `r` has its end tag.
    EXPECT_EQ(scanned.xerces_stretches, 3);
  }
}

TEST(Scanner, ReadsALongCommentOrCdataSectionItself) {
  const std::string filler = repeated("<a>é😀</a>\r\n", 100'000);
  const auto document = [&](const std::string& fault) {
    return formatted("<r><!--{0}{1}--><![CDATA[{0}]]]>x</r>", filler, fault);
  };
  for (const unsigned threads : {1U, 2U}) {
    EXPECT_EQ(outcome_of(document(""), {.threads = threads}).xerces_stretches, 0);
  }
  for (const std::string fault : {"", "-- ", "\1", "\uFFFE", "--><a b>"}) {
    EXPECT_EQ(compared(document(fault)), "") << fault;
  }
}

TEST(Scanner, MakesNoCommentByDroppingAReference) {
  const std::string text = "<r><!&#1;--" + repeated("<a/>", 20'000) + "--></r>";
  EXPECT_EQ(compared(text, {.lenient = true}), "");
}

TEST(Scanner, ReadsOtherEncodingsAndRepairedBytesItself) {
  const std::string body = repeated("<a x='\xE9'>caf\xE9\r\n</a>", 5000);
  for (const std::string& text : {"<?xml version='1.0' encoding='latin1'?><r>" + body + "</r>",
                                  "<r>" + body + "\1]]\2 </r>"}) {
    const Outcome scanned = outcome_of(text, {.lenient = true, .threads = 2});
    EXPECT_EQ(difference(scanned, outcome_of(text, with_xerces({.lenient = true}))), "");
    EXPECT_EQ(scanned.xerces_stretches, 0);
  }
}

TEST(Scanner, TakesOnlyTheNamesThatXercesTakes) {
  // A name that is wrongly taken for sound makes Xerces skip its document.
  std::u16string text;
  const auto add = [&](char32_t character) {
    const std::u16string letter(1, static_cast<char16_t>(character));
    text += u"<r><" + letter + u"/></r>\n<r><a" + letter + u"/></r>\n";
  };
  for (char32_t character = 0x21; character < 0x400; ++character) {
    if (character != '!' && character != '?') add(character);
  }
  for (const char32_t edge : {0x2000, 0x200C, 0x200E, 0x203F, 0x2041, 0x2070, 0x2190, 0x2C00,
                              0x2FF0, 0x3001, 0xD7FF, 0xF900, 0xFDD0, 0xFDF0, 0xFFFD}) {
    add(edge - 1);
    add(edge);
  }
  const std::string bytes = to_utf8(text) + "<r><\U00010000 \U000EFFFF=''/><\U000F0000/></r>";
  EXPECT_EQ(compared(bytes, {.lenient = true}), "");
  EXPECT_THAT(read_bytes(bytes, with_xerces({.lenient = true})).tally.skipped_files,
              testing::IsEmpty());
}

TEST(Scanner, KeepsEachLimitWhereXercesDoes) {
  const ReadOptions options{.limits = {.depth = 5, .value_bytes = 100}};
  for (std::size_t size = 90; size < 110; ++size) {
    const std::string value(size, 'x');
    for (const std::string& content :
         {value, "<!--" + value + "-->", "<?p " + value + "?>", "<a b='" + value + "'/>",
          "x<![CDATA[" + value + "]]>", "&e;&e;" + value.substr(20), "<a b='&e;" + value + "'/>",
          repeated("<a>", size - 90) + repeated("</a>", size - 90)}) {
      EXPECT_EQ(compared("<!DOCTYPE r [<!ENTITY e '0123456789'>]><r>" + content + "</r>", options),
                "")
          << content;
    }
  }
}

/// Wants only the elements named "b", with their ancestors.
class Choosy final : public EventRecorder {
 public:
  Choosy() { want_names(bits_.add("b")); }
  const NameBits* name_bits() const override { return &bits_; }
  void skipped(std::uint64_t source_bytes) override { skipped_bytes += source_bytes; }
  std::uint64_t skipped_bytes = 0;

 private:
  NameBits bits_;
};

TEST(Scanner, LeavesOutUnwantedSubtreesAndStillChecksThem) {
  const auto read = [](const std::string& bytes, Handler& handler) {
    Reader({.limits = {.depth = 4}}).read_text("t.xml", bytes, handler);
  };
  // The reader knows the names before it learns their bits.
  const std::string text = "<r><a>1<c/></a><a><c/><b>2</b></a></r>";
  Reader reader({});
  EventRecorder everything;
  reader.read_text("t.xml", text, everything);
  Choosy choosy;
  reader.read_text("t.xml", text, choosy);
  EXPECT_EQ(choosy.events, outcome_of("<r><a><b/></a></r>", {}).events);
  EXPECT_EQ(choosy.skipped_bytes, 16);

  for (const std::string fault :
       {"<c></d>", "<p:c/>", "<c p:x=''/>", "<c x='' x=''/>", "&u;", "\1", "<c x='&u;'/>",
        "<c><c><c/></c></c>", "<c xmlns:xml='u'/>", "<d/>"}) {
    EXPECT_THROW(
        read("<!DOCTYPE r [<!ATTLIST d p:x CDATA ''>]><r><a>" + fault + "</a></r>", choosy), Error)
        << fault;
  }
}

}  // namespace
}  // namespace coppice::xml
