#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>

#include "base/bytes.hpp"
#include "base/checksum.hpp"
#include "storage/segment/assembled_tree.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"
#include "tests/fails_with.hpp"
#include "xml/reader.hpp"

namespace coppice::storage {
namespace {

using testing::ElementsAre;

/// Builds segments from text, and serves their blocks.
class Shelf : public BlockSource {
 public:
  explicit Shelf(std::uint64_t segment_bytes, bool lenient = false)
      : reader_({.lenient = lenient}),
        builder_(
            {segment_bytes, lenient}, [this] { return SegmentId{++last_id_}; },
            [this](const Draft& draft) {
              blocks[draft.id] = encode_segment(draft, packer_).blocks;
            }) {}

  std::vector<DocumentRecord> load(std::initializer_list<std::string> documents) {
    for (const std::string& xml : documents) reader_.read_text("d.xml", xml, builder_);
    return builder_.finish();
  }

  std::vector<std::string> read(SegmentId id, std::uint32_t first, std::uint32_t count) override {
    blocks_read += count;
    const auto begin = blocks.at(id).begin() + first;
    return {begin, begin + count};
  }

  SegmentTree tree(const DocumentPart& part) { return {cache, *this, part.segment}; }

  /// The string value of a whole document.
  std::string text(const DocumentRecord& document) {
    AssembledTree whole(
        cache, document.parts[0].segment, document.parts.size(),
        [&](std::size_t part) {
          return std::make_unique<SegmentTree>(cache, *this, document.parts[part].segment);
        },
        false);
    return std::string(whole.value(whole.nodes().roots.at(document.parts[0].ordinal)));
  }

  std::map<SegmentId, std::vector<std::string>> blocks;
  std::uint32_t blocks_read = 0;
  Cache cache{1 << 26};

 private:
  std::uint64_t last_id_ = 0;
  BlockPacker packer_;
  xml::Reader reader_;
  Builder builder_;
};

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(Segment, LabelsNodesInDocumentOrder) {
  Shelf shelf(0);
  SegmentTree tree = shelf.tree(shelf.load({"<a k='v'>x<b>y</b><!--c--><b/></a>"})[0].parts[0]);
  EXPECT_THAT(tree.nodes().right, ElementsAre(7, 7, 2, 3, 5, 5, 6, 7));
  EXPECT_THAT(tree.nodes().level, ElementsAre(0, 1, 2, 2, 2, 3, 2, 2));
  EXPECT_EQ(tree.value(1), "xy");
  EXPECT_EQ(tree.value(2), "v");
  const Stream stream = tree.stream(tree.summary().named("b")[0]);
  EXPECT_EQ(Nodes(stream.left.begin(), stream.left.end()), (Nodes{4, 7}));
  EXPECT_EQ(Nodes(stream.right.begin(), stream.right.end()), (Nodes{5, 7}));
}

TEST(Segment, SmallDocumentsShareOneAndALargeOneStandsAlone) {
  Shelf shelf(1000);
  const auto documents =
      shelf.load({"<a>1</a>", "<a>2</a>", "<a>" + repeated("<b>3</b>", 400) + "</a>", "<a>4</a>"});
  EXPECT_EQ(documents[0].parts[0].segment, documents[1].parts[0].segment);
  EXPECT_EQ(shelf.text(documents[1]), "2");
  ASSERT_GT(documents[2].parts.size(), 2);
  for (const DocumentPart& part : documents[2].parts) {
    EXPECT_EQ(shelf.tree(part).summary().classes[0].count, 1);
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
    EXPECT_THAT(shelf.tree(document.parts[i]).spine().inherited, ElementsAre(0, 1, 2));
    EXPECT_THAT(document.parts[i - 1].open_rights, ElementsAre(last, last));
  }
}

TEST(Segment, ADeepSpineKeepsStorageLinear) {
  Shelf shelf(64);
  const DocumentRecord document = shelf.load({repeated("<a>", 10000) + repeated("</a>", 10000)})[0];
  EXPECT_LT(document.parts.size(), 400);
  EXPECT_FALSE(shelf.tree(document.parts.back()).summary().by_path);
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
    const auto documents =
        shelf.load({"<s>0</s>", "<a>" + repeated("<r>1</r>", pieces) + "</b>", "<s>2</s>"});
    ASSERT_EQ(documents.size(), 2);
    EXPECT_EQ(shelf.text(documents[0]), "0");
    EXPECT_EQ(shelf.text(documents[1]), "2");
  }
}

TEST(Segment, ReadsOnlyTheBlocksAskedFor) {
  Shelf shelf(0);
  const DocumentPart part = shelf.load({"<a k='v'>text</a>"})[0].parts[0];
  shelf.tree(part).stream(1);
  EXPECT_EQ(shelf.blocks_read, 2);
  shelf.tree(part).stream(1);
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
  const std::string rest("\x02\x00\x00", 3);
  std::string block;
  put_fixed(block, checksum(rest));
  EXPECT_TRUE(fails_with(ErrorCode::unsupported, "version 2", [&] { verify_block(block + rest); }));
}

/// The example of docs/segment-format.md. If this changes, stored databases need a migration.
TEST(Segment, FormatVersion1IsAsDocumented) {
  using namespace std::string_literals;
  Shelf shelf(0);
  std::vector<std::string> contents;
  for (const std::string& block :
       shelf.blocks.at(shelf.load({"<a k='v'>hi</a>"})[0].parts[0].segment)) {
    unpack_block(block, contents.emplace_back());
  }
  const std::string directory = "\1\3\0\0\1a\0\1k\0"s +
                                "\4\0\0\1\0\0\1\1\1\1\1\5\2\1\2\1\2\0\1\2\1"s + "\0\0\0\0\1\0"s +
                                "\4\1\2\1\1\6\6"s;
  EXPECT_THAT(contents, ElementsAre(directory, "\0\1\2\3"s, "\2", "hi", "\1", "v", "\5d.xml",
                                    "\0\3\1\2\2\3"s));
}

struct Sized {
  std::size_t size = 0;
  std::size_t bytes() const { return size; }
};

TEST(Cache, EvictsTheLeastRecentlyUsedAndServesWhatDoesNotFit) {
  Cache cache(25000);
  int made = 0;
  const auto get = [&](std::uint32_t index, std::size_t size) {
    return cache.get<Sized>({.index = index}, [&] { return ++made, Sized{size}; })->size;
  };
  for (const std::uint32_t index : {0, 1, 0, 2, 0}) get(index, 10000);
  EXPECT_EQ(made, 3);
  get(1, 10000);
  EXPECT_EQ(made, 4);
  EXPECT_EQ(get(3, 90000), 90000);
  EXPECT_LE(cache.used_bytes(), 25000);
}

}  // namespace
}  // namespace coppice::storage
