#include "storage/segment/encoder.hpp"

#include <unordered_set>

#include "storage/segment/columns.hpp"

namespace coppice::storage {
namespace {

/// Short streams share a block up to this many nodes, which bounds both the rows of a segment and
/// what a query decodes without need.
constexpr std::uint64_t kGroupNodes = 16384;

std::vector<OutlineEntry> outline_of(const NodeTable& table, const Spine& spine) {
  const Nodes cut = spine.cut_nodes(table);
  const auto entry_of = [&](NodeId node) {
    const auto found = std::lower_bound(cut.begin(), cut.end(), node);
    return found != cut.end() && *found == node ? static_cast<std::uint32_t>(found - cut.begin())
                                                : kNone;
  };
  std::vector<OutlineEntry> outline;
  for (const NodeId node : cut) {
    outline.push_back(
        {entry_of(table.parent[node]), table.node_class[node], table.right[node] - node + 1});
  }
  for (std::uint32_t entry = 0; entry < cut.size(); ++entry) {
    std::unordered_set<ClassId> seen;
    const NodeId last = table.right[cut[entry]];
    for (NodeId child = cut[entry] + 1; child <= last; child = table.right[child] + 1) {
      if (table.kind[child] != NodeKind::declaration && entry_of(child) == kNone &&
          seen.insert(table.node_class[child]).second) {
        outline.push_back({entry, table.node_class[child], 0});
      }
    }
  }
  return outline;
}

std::vector<ClassId> group_streams(const Summary& summary) {
  std::vector<ClassId> groups = {0};
  std::uint64_t nodes = 0;
  for (ClassId id = 0; id < summary.classes.size(); ++id) {
    if (id > 0 && nodes + summary.classes[id].count > kGroupNodes) {
      groups.push_back(id);
      nodes = 0;
    }
    nodes += summary.classes[id].count;
  }
  return groups;
}

}  // namespace

StoredSegment encode_segment(const Draft& draft, BlockPacker& packer, std::size_t most_paths) {
  auto [tabulated, table] = draft.paths.tabulate(draft.node_paths, most_paths);
  Directory directory;
  directory.summary = std::move(tabulated);
  const Summary& summary = directory.summary;
  directory.spine = draft.spine;
  directory.spine.inherited_classes.assign(table.node_class.begin(),
                                           table.node_class.begin() + draft.spine.first_owned());
  directory.outline = outline_of(table, draft.spine);
  directory.stream_groups = group_streams(summary);

  StoredSegment segment{draft.id, {std::string()}};
  const auto add_column = [&](std::string_view bytes) {
    directory.add_column(bytes.size());
    for (std::size_t at = 0; at < bytes.size(); at += kBlockBytes) {
      segment.blocks.push_back(packer.pack(bytes.substr(at, kBlockBytes)));
    }
  };
  add_column(encode_structure(table, summary));
  add_column(encode_lengths(HeapId::text, table, draft.lengths));
  add_column(draft.text);
  add_column(encode_lengths(HeapId::values, table, draft.lengths));
  add_column(draft.values);
  add_column(encode_document_names(draft.document_names));

  const StreamGroup streams = sort_into_streams(table, summary);
  std::string column;
  for (std::size_t group = 0; group < directory.stream_groups.size(); ++group) {
    column.clear();
    for (ClassId id = directory.stream_groups[group]; id < directory.group_end(group); ++id) {
      encode_stream(column, streams.stream(id), summary, id);
    }
    add_column(column);
  }
  segment.blocks[0] = packer.pack(encode_directory(directory));
  return segment;
}

}  // namespace coppice::storage
