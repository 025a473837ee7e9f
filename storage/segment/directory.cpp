#include "storage/segment/directory.hpp"

#include <algorithm>
#include <functional>

#include "base/bytes.hpp"
#include "storage/cache.hpp"
#include "storage/segment/block.hpp"

namespace coppice::storage {
namespace {

constexpr std::uint8_t kIdFlag = 0x80;

void put_summary(std::string& out, const Summary& summary) {
  put_varint(out, summary.by_path ? 1 : 0);
  put_varint(out, summary.names.size());
  for (const NodeName& name : summary.names) {
    put_string(out, name.qualified);
    put_string(out, name.uri);
  }
  put_varint(out, summary.classes.size());
  for (ClassId id = 0; id < summary.classes.size(); ++id) {
    const NodeClass& entry = summary.classes[id];
    put_fixed<std::uint8_t>(out,
                            static_cast<std::uint8_t>(entry.kind) | (entry.is_id ? kIdFlag : 0));
    put_varint(out, entry.name);
    put_varint(out, entry.count);
    if (summary.by_path) {
      put_varint(out, summary.paths.level[id]);
      put_varint(out, entry.parents);
    }
  }
}

Summary get_summary(ByteReader& in) {
  Summary summary;
  summary.by_path = in.varint_below(2) == 1;
  summary.names.resize(in.count());
  for (NodeName& name : summary.names) {
    name.qualified = in.string();
    name.uri = in.string();
  }
  summary.classes.resize(in.count());
  ByteReader::require(!summary.classes.empty());
  for (NodeClass& entry : summary.classes) {
    const auto flags = in.fixed<std::uint8_t>();
    entry.kind = static_cast<NodeKind>(flags & ~kIdFlag);
    entry.is_id = (flags & kIdFlag) != 0;
    const bool first = &entry == summary.classes.data();
    ByteReader::require(entry.kind <= NodeKind::declaration &&
                        (entry.kind == NodeKind::document) == first);
    entry.name = in.varint_below(summary.names.size());
    entry.count = in.varint32();
    if (summary.by_path) {
      summary.paths.level.push_back(in.varint32());
      ByteReader::require((summary.paths.level.back() == 0) == first);
      entry.parents = in.varint32();
    }
  }
  summary.index();
  return summary;
}

template <typename Number>
void put_list(std::string& out, const std::vector<Number>& numbers) {
  put_varint(out, numbers.size());
  for (const Number number : numbers) put_varint(out, number);
}

template <typename Number>
std::vector<Number> get_ascending(ByteReader& in, std::uint64_t bound) {
  std::vector<Number> numbers(in.count());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::uint64_t number = in.varint();
    ByteReader::require(number < bound && (i == 0 || number > numbers[i - 1]));
    numbers[i] = static_cast<Number>(number);
  }
  return numbers;
}

}  // namespace

void Directory::add_column(std::uint64_t size) {
  const std::uint32_t first = columns.empty() ? 1 : blocks();
  columns.push_back(
      {first, static_cast<std::uint32_t>((size + kBlockBytes - 1) / kBlockBytes), size});
}

std::size_t Directory::bytes() const {
  return summary.bytes() + bytes_of(spine.inherited, spine.open, outline, stream_groups, columns);
}

std::string encode_directory(const Directory& directory) {
  std::string out;
  put_summary(out, directory.summary);
  put_varint(out, directory.spine.first_label);
  put_list(out, directory.spine.inherited);
  for (const ClassId id : directory.spine.inherited_classes) put_varint(out, id);
  put_list(out, directory.spine.open);
  put_varint(out, directory.outline.size());
  for (const OutlineEntry& entry : directory.outline) {
    put_varint(out, entry.parent == kNone ? 0 : entry.parent + 1);
    put_varint(out, entry.node_class);
    put_varint(out, entry.cut_nodes);
  }
  put_list(out, directory.stream_groups);
  for (const Extent& column : directory.columns) put_varint(out, column.bytes);
  return out;
}

Directory read_directory(std::string_view block) {
  std::string content;
  unpack_block(block, content);
  ByteReader in(content);
  Directory directory;
  directory.summary = get_summary(in);
  const std::size_t classes = directory.summary.classes.size();
  std::uint64_t nodes = 0;
  for (const NodeClass& entry : directory.summary.classes) nodes += entry.count;
  ByteReader::require(nodes < kNone && directory.documents() > 0);
  directory.nodes = static_cast<NodeId>(nodes);

  Spine& spine = directory.spine;
  spine.first_label = in.varint();
  spine.inherited = get_ascending<DocumentLabel>(in, spine.first_label);
  spine.inherited_classes.resize(spine.inherited.size());
  for (ClassId& id : spine.inherited_classes) id = in.varint_below(classes);
  spine.open = get_ascending<NodeId>(in, nodes);
  ByteReader::require(spine.inherited.size() <= nodes);

  directory.outline.resize(in.count());
  for (std::size_t i = 0; i < directory.outline.size(); ++i) {
    OutlineEntry& entry = directory.outline[i];
    entry.parent = in.varint_below(i + 1) - 1;
    ByteReader::require((entry.parent == kNone) == (i == 0));
    entry.node_class = in.varint_below(classes);
    entry.cut_nodes = in.varint32();
  }

  directory.stream_groups = get_ascending<ClassId>(in, classes);
  ByteReader::require(!directory.stream_groups.empty() && directory.stream_groups[0] == 0);
  const std::size_t columns =
      static_cast<std::size_t>(ColumnId::first_stream_group) + directory.stream_groups.size();
  for (std::size_t i = 0; i < columns; ++i) directory.add_column(in.varint());
  ByteReader::require(in.rest().empty());
  return directory;
}

}  // namespace coppice::storage
