#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/bytes.hpp"
#include "base/checksum.hpp"
#include "storage/segment/document_names.hpp"
#include "tests/fails_with.hpp"
#include "tests/storage/segment_shelf.hpp"

namespace coppice::storage {
namespace {

using testing::ElementsAre;

TEST(Segment, LabelsNodesInDocumentOrder) {
  Shelf shelf(0);
  const std::unique_ptr<Tree> opened = shelf.open("<a k='v'>x<b>y</b><!--c--><b/></a>");
  Tree& tree = *opened;
  EXPECT_THAT(tree.nodes().right, ElementsAre(7, 7, 2, 3, 5, 5, 6, 7));
  EXPECT_THAT(tree.nodes().level, ElementsAre(0, 1, 2, 2, 2, 3, 2, 2));
  EXPECT_EQ(tree.value(1), "xy");
  EXPECT_EQ(tree.value(2), "v");
  const Stream stream = tree.stream(tree.summary().named("b")[0]);
  EXPECT_EQ(Nodes(stream.left.begin(), stream.left.end()), (Nodes{4, 7}));
  EXPECT_EQ(Nodes(stream.right.begin(), stream.right.end()), (Nodes{5, 7}));
  EXPECT_EQ(Nodes(stream.parent.begin(), stream.parent.end()), (Nodes{1, 1}));
}

TEST(Segment, SmallDocumentsShareOneAndALargeOneStandsAlone) {
  Shelf shelf(1000);
  const auto documents =
      shelf.load({"<a>1</a>", "<a>2</a>", "<a>" + repeated("<b>3</b>", 400) + "</a>", "<a>4</a>"});
  EXPECT_EQ(documents[0].parts[0].segment, documents[1].parts[0].segment);
  EXPECT_EQ(shelf.text(documents[1]), "2");
  ASSERT_GT(documents[2].parts.size(), 2);
  for (const DocumentPart& part : documents[2].parts) {
    EXPECT_EQ(shelf.tree(part)->summary().classes[0].count, 1);
  }
  EXPECT_EQ(shelf.text(documents[2]), repeated("3", 400));
  EXPECT_EQ(shelf.text(documents[3]), "4");
}

TEST(Segment, CutsLeaveRecordsWhole) {
  Shelf shelf(1000);
  const std::string record = "<r><deep><deeper>some text</deeper></deep><x/></r>";
  const DocumentRecord document = shelf.load({"<a k='v'>" + repeated(record, 200) + "</a>"})[0];
  const DocumentLabel last = 2 + 200 * 5;
  for (std::size_t i = 1; i < document.parts.size(); ++i) {
    EXPECT_THAT(shelf.tree(document.parts[i])->spine().inherited, ElementsAre(0, 1, 2));
    EXPECT_THAT(document.parts[i - 1].open_rights, ElementsAre(last, last));
  }
}

TEST(Segment, ADeepSpineKeepsStorageLinear) {
  Shelf shelf(64);
  const DocumentRecord document = shelf.load({repeated("<a>", 10000) + repeated("</a>", 10000)})[0];
  EXPECT_LT(document.parts.size(), 400);
  EXPECT_FALSE(shelf.tree(document.parts.back())->summary().by_path);
}

TEST(Segment, ACutShortRecordIsTakenBackFromEverySlice) {
  for (int pieces = 0; pieces < 60; pieces += 3) {
    Shelf shelf(64, true);
    const auto documents = shelf.load({"<s>0</s>", "<a>" + repeated("<r>1</r>", pieces) + "<r>" +
                                                       repeated("<p>2</p>", pieces) + "<p>"});
    ASSERT_EQ(documents.size(), 2);
    EXPECT_EQ(shelf.text(documents[0]), "0");
    EXPECT_EQ(shelf.text(documents[1]), repeated("1", pieces));
  }
}

TEST(Segment, AHopelessDocumentLeavesItsNeighbours) {
  for (const int pieces : {1, 100}) {
    Shelf shelf(64, true);
    // No repair takes a character that only XML 1.1 forbids.
    const std::string hopeless =
        "<?xml version='1.1'?><a>" + repeated("<r>1</r>", pieces) + "\xC2\x80</a>";
    const auto documents = shelf.load({"<s>0</s>", hopeless, "<s>2</s>"});
    ASSERT_EQ(documents.size(), 2);
    EXPECT_EQ(shelf.text(documents[0]), "0");
    EXPECT_EQ(shelf.text(documents[1]), "2");
  }
}

TEST(Segment, NamesComeBackAsGivenAndThoseThatCountUpTakeNoRoom) {
  std::vector<std::string> given = {"",
                                    "0",
                                    "1",
                                    "2",
                                    "a",
                                    "a",
                                    "a1",
                                    "a1",
                                    "a09",
                                    "a10",
                                    "a010",
                                    "a011",
                                    "b00",
                                    "b0",
                                    std::string(30, '9'),
                                    "1" + std::string(30, '0')};
  for (int number = 2; number < 5000; ++number)
    given.push_back("feed.xml#" + std::to_string(number));
  DocumentNames names;
  for (const std::string& name : given) names.add(name);
  EXPECT_LT(names.encode().size(), 200);
  Directory directory;
  directory.summary.classes = {{.count = given.size()}};
  const DocumentNames decoded = DocumentNames::decode(names.encode(), directory);
  std::string name;
  for (std::uint32_t ordinal = 0; ordinal < given.size(); ++ordinal) {
    decoded.get(ordinal, name);
    ASSERT_EQ(name, given[ordinal]);
  }
}

TEST(Segment, ReadsOnlyTheBlocksAskedFor) {
  Shelf shelf(0);
  const DocumentPart part = shelf.load({"<a k='v'>text</a>"})[0].parts[0];
  shelf.tree(part)->stream(1);
  EXPECT_EQ(shelf.blocks_read, 2);
  shelf.tree(part)->stream(1);
  EXPECT_EQ(shelf.blocks_read, 2);
}

TEST(Segment, AnyFlippedBitIsCaught) {
  Shelf shelf(0);
  const std::string xml = "<a k='v'>" + repeated("<b>text</b>", 50) + "</a>";
  for (const std::string& block : shelf.blocks.at(shelf.load({xml})[0].parts[0].segment)) {
    for (std::size_t at = 0; at < block.size(); ++at) {
      std::string damaged = block;
      damaged[at] ^= 1;
      EXPECT_TRUE(fails_with(ErrorCode::damaged, "checksum", [&] { verify_block(damaged); }));
    }
  }
}

TEST(Segment, ALaterFormatIsRefused) {
  const std::string rest("\x03\x00\x00", 3);
  std::string block;
  put_fixed(block, checksum(rest));
  EXPECT_TRUE(fails_with(ErrorCode::unsupported, "version 3", [&] { verify_block(block + rest); }));
}

/// The blocks of the example in docs/segment-format.md. If they change, so has the format.
std::vector<std::string> contents_of_example(Shelf& shelf, int format) {
  std::vector<std::string> contents;
  for (const std::string& block :
       shelf.blocks.at(shelf.load({"<a k='v'>hi</a>"})[0].parts[0].segment)) {
    EXPECT_EQ(unpack_block(block, contents.emplace_back()), format);
  }
  return contents;
}

TEST(Segment, FormatVersion2IsAsDocumented) {
  using namespace std::string_literals;
  Shelf shelf(0);
  const std::string directory = "\1\3\0\0\1a\0\1k\0"s +
                                "\4\0\0\1\0\0\1\1\1\1\1\5\2\1\2\1\2\0\1\2\1"s + "\0\0\0\0"s +
                                "\x09"s + "\0\1\0\x09"s + "\5\1\0\x0e"s + "\7\3\0\4\0\6\0\4"s +
                                "\x08\2\1\x08\0\6"s + "\x0a\2\1\x16\0\x12"s;
  const std::string columns = "\0\1\2\3"s + "\5d.xml\0"s + "\0\3"s + "\1\2\1"s + "\2\1"s +
                              "\0\2hi"s + "\0\1v"s + "\1\2hi\2hi\0\0"s + "\x25\x25"s +
                              "\1\1v\1v\0\0"s + "\x0f\0"s;
  EXPECT_THAT(contents_of_example(shelf, 2), ElementsAre(directory, columns));
}

TEST(Segment, FormatVersion1IsAsDocumented) {
  using namespace std::string_literals;
  Shelf shelf(0);
  shelf.encode = encode_format1;
  const std::vector<std::string> contents = contents_of_example(shelf, 1);
  const std::string directory = "\1\3\0\0\1a\0\1k\0"s +
                                "\4\0\0\1\0\0\1\1\1\1\1\5\2\1\2\1\2\0\1\2\1"s + "\0\0\0\0\1\0"s +
                                "\4\1\2\1\1\6\6"s;
  EXPECT_THAT(contents, ElementsAre(directory, "\0\1\2\3"s, "\2", "hi", "\1", "v", "\5d.xml",
                                    "\0\3\1\2\2\3"s));
}

}  // namespace
}  // namespace coppice::storage
