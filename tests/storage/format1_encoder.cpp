#include "tests/storage/format1_encoder.hpp"

#include "storage/segment/columns.hpp"

namespace coppice::storage {
namespace {

constexpr std::uint64_t kGroupNodes = 16384;

void put_stream(std::string& out, const Stream& stream, const NodeTable& table, bool by_path) {
  NodeId next = 0;
  for (const NodeId left : stream.left) {
    put_varint(out, left - next);
    next = left + 1;
  }
  for (const NodeId left : stream.left) {
    if (has_children(table.kind[left])) put_varint(out, table.right[left] - left);
  }
  for (const NodeId left : stream.left) {
    if (!by_path) put_varint(out, table.level[left]);
  }
}

}  // namespace

StoredSegment encode_format1(const Draft& draft, BlockPacker& packer, std::size_t most_paths) {
  const auto [directory, table] = tabulate_draft(draft, most_paths);
  const Summary& summary = directory.summary;
  std::string names;
  std::string name;
  for (std::uint32_t ordinal = 0; ordinal < draft.document_names.size(); ++ordinal) {
    draft.document_names.get(ordinal, name);
    put_string(names, name);
  }
  std::vector<std::string> columns = {encode_structure(table, summary),
                                      encode_lengths(HeapId::text, table, draft.lengths),
                                      draft.text,
                                      encode_lengths(HeapId::values, table, draft.lengths),
                                      draft.values,
                                      names};
  const StreamGroup streams = sort_into_streams(table, summary);
  std::vector<ClassId> groups;
  std::uint64_t grouped = 0;
  for (ClassId id = 0; id < summary.classes.size(); ++id) {
    if (id == 0 || grouped + summary.classes[id].count > kGroupNodes) {
      groups.push_back(id);
      columns.emplace_back();
      grouped = 0;
    }
    grouped += summary.classes[id].count;
    put_stream(columns.back(), streams.stream(id), table, summary.by_path);
  }

  std::string content = encode_directory_head(directory);
  put_varint(content, groups.size());
  for (const ClassId first : groups) put_varint(content, first);
  for (const std::string& column : columns) put_varint(content, column.size());
  StoredSegment segment{draft.id, {packer.pack(content, 1)}};
  for (const std::string_view column : columns) {
    for (std::size_t at = 0; at < column.size(); at += kBlockBytes) {
      segment.blocks.push_back(packer.pack(column.substr(at, kBlockBytes), 1));
    }
  }
  return segment;
}

}  // namespace coppice::storage
