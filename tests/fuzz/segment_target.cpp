// A segment's blocks. The input lists their contents, which are packed here: a checksum would stop
// every mutation at the door.

#include "base/bytes.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"
#include "storage/segment/replay.hpp"
#include "storage/segment/segment_tree.hpp"
#include "tests/fuzz/targets.hpp"
#include "worker/broker/parcel_writer.hpp"
#include "xml/reader.hpp"

namespace coppice::fuzz {
namespace {

using storage::SegmentId;

class ListedBlocks final : public storage::BlockSource {
 public:
  explicit ListedBlocks(std::string_view list) {
    static storage::BlockPacker packer;
    for (ByteReader in(list); !in.rest().empty();) blocks_.push_back(packer.pack(in.string()));
  }

  std::vector<std::string> read(SegmentId /*id*/, std::uint32_t first,
                                std::uint32_t count) override {
    ByteReader::require(std::uint64_t{first} + count <= blocks_.size());
    return {blocks_.begin() + first, blocks_.begin() + first + count};
  }

 private:
  std::vector<std::string> blocks_;
};

void read_segment(std::string_view list) {
  ListedBlocks blocks(list);
  storage::Cache cache(1 << 20);
  storage::SegmentTree tree(cache, blocks, SegmentId{1});
  for (storage::ClassId id = 0; id < tree.summary().classes.size(); ++id) {
    for (const storage::NodeId node : tree.stream(id).left) {
      expect(node < tree.size(), "a stream leaves its segment");
      tree.value(node);
    }
  }
  worker::broker::ParcelWriter events("", [](const std::string&, std::uint64_t) {});
  for (std::uint32_t ordinal = 0; ordinal < tree.nodes().roots.size(); ++ordinal) {
    replay(tree, ordinal, 0, 0, events);
  }
}

std::vector<std::string> segment_seeds() {
  std::vector<std::string> seeds;
  storage::BlockPacker packer;
  const auto add = [&](const storage::Draft& draft) {
    for (const std::size_t most_paths : {std::size_t{0}, storage::kMostPaths}) {
      std::string& list = seeds.emplace_back();
      for (const std::string& block : encode_segment(draft, packer, most_paths).blocks) {
        std::string content;
        storage::unpack_block(block, content);
        put_string(list, content);
      }
    }
  };
  for (const std::uint64_t segment_bytes : {64, 4096}) {
    storage::Builder builder(
        {segment_bytes}, [] { return SegmentId{1}; }, add);
    xml::Reader({}).read_text("d.xml", std::string(kDocument) + "<e/>", builder);
    builder.finish();
  }
  return seeds;
}

}  // namespace

Target segment_target() { return {"segment", read_segment, segment_seeds}; }

}  // namespace coppice::fuzz
