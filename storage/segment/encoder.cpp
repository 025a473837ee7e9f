#include "storage/segment/encoder.hpp"

#include <algorithm>
#include <unordered_set>

#include "storage/segment/columns.hpp"
#include "storage/segment/text_holders.hpp"
#include "storage/values/synopsis.hpp"

namespace coppice::storage {
namespace {

/// Short columns share a block of up to this size. Fetching a block costs about as much as
/// decompressing so many bytes, so smaller blocks would spare a query little.
constexpr std::size_t kSharedBlockBytes = 16384;
/// A look-up by key reads a synopsis of every segment and little else, so their blocks are smaller.
constexpr std::size_t kSynopsisBlockBytes = 1536;
/// A block with less than this takes columns of another kind too, so that a small segment has few.
constexpr std::size_t kSmallestBlockBytes = 512;

/// Packs columns into blocks as they come, in the order of their names.
class ColumnWriter {
 public:
  ColumnWriter(BlockPacker& packer, ColumnLayout& layout) : packer_(&packer), layout_(&layout) {}

  void add(ColumnName name, std::string_view bytes) {
    if (bytes.empty()) return;
    const std::size_t most =
        name.kind == ColumnKind::synopsis ? kSynopsisBlockBytes : kSharedBlockBytes;
    if (pending_.size() + bytes.size() > most ||
        (name.kind != last_kind_ && pending_.size() >= kSmallestBlockBytes)) {
      flush();
    }
    last_kind_ = name.kind;
    layout_->add(name, bytes.size(), pending_.empty());
    if (bytes.size() <= most) {
      pending_ += bytes;
      return;
    }
    for (std::size_t at = 0; at < bytes.size(); at += kBlockBytes) {
      blocks_.push_back(packer_->pack(bytes.substr(at, kBlockBytes), kSegmentFormat));
    }
  }

  /// All the blocks, with block 0 left empty for the directory.
  std::vector<std::string> finish() {
    flush();
    return std::move(blocks_);
  }

 private:
  void flush() {
    if (!pending_.empty()) blocks_.push_back(packer_->pack(pending_, kSegmentFormat));
    pending_.clear();
  }

  BlockPacker* packer_;
  ColumnLayout* layout_;
  std::vector<std::string> blocks_{1};
  std::string pending_;
  ColumnKind last_kind_ = ColumnKind::structure;
};

void add_heaps(const Draft& draft, const NodeTable& table, ColumnWriter& writer) {
  writer.add({ColumnKind::text_lengths}, encode_lengths(HeapId::text, table, draft.lengths));
  writer.add({ColumnKind::text}, draft.text);
  writer.add({ColumnKind::value_lengths}, encode_lengths(HeapId::values, table, draft.lengths));
  writer.add({ColumnKind::values}, draft.values);
}

void add_path_columns(const Draft& draft, const Directory& directory, const NodeTable& table,
                      ColumnWriter& writer) {
  const std::vector<NodeClass>& classes = directory.summary.classes;
  const StreamGroup streams = sort_into_streams(table, directory.summary);
  for (ClassId id = 0; id < classes.size(); ++id) {
    if (classes[id].kind == NodeKind::text) continue;
    writer.add({ColumnKind::stream, id}, encode_stream(streams.stream(id), classes[id].kind));
  }

  const HeapView text{draft.text, heap_starts(HeapId::text, table, draft.lengths)};
  const HeapView others{draft.values, heap_starts(HeapId::values, table, draft.lengths)};
  const std::vector<Holding> holdings = choose_holdings(directory.summary, streams, text);
  std::vector<std::string> synopses(classes.size());
  std::vector<std::string_view> values;
  for (ClassId id = 0; id < classes.size(); ++id) {
    if (holdings[id] == Holding::nothing) continue;
    const HeapView& heap = lies_in(HeapId::values, classes[id].kind) ? others : text;
    const Stream stream = streams.stream(id);
    values.resize(stream.left.size());
    for (std::size_t row = 0; row < values.size(); ++row) {
      values[row] = heap.slice(stream.left[row], stream.right[row]);
    }
    const DistinctValues distinct(values);
    writer.add({ColumnKind::strings, id},
               encode_values(values, holdings[id] == Holding::values ? &distinct : nullptr));
    if (classes[id].kind == NodeKind::text) continue;  // text between elements is mostly blank
    synopses[id] = encode_synopsis(Synopsis::of(distinct), values.size());
  }

  for (ClassId id = 0; id < classes.size(); ++id) {
    if (holdings[id] != Holding::mixed_content) continue;
    writer.add({ColumnKind::pieces, id}, encode_pieces(streams.stream(id), table, text));
  }
  // This segment has only a part of a cut node's value.
  for (const NodeId cut : directory.spine.cut_nodes(directory.summary)) {
    synopses[table.node_class[cut]].clear();
  }
  for (ClassId id = 0; id < classes.size(); ++id)
    writer.add({ColumnKind::synopsis, id}, synopses[id]);
}

Draft draft_of(Tree& tree) {
  const Summary& summary = tree.summary();
  const NodeTable& table = tree.nodes();
  tree.expect_subtree(0);
  Draft draft{.spine = tree.spine()};
  std::vector<std::uint32_t> names;
  names.reserve(summary.names.size());
  for (const NodeName& name : summary.names) {
    names.push_back(draft.paths.intern(name.qualified, name.uri));
  }
  for (NodeId node = 0; node < table.size(); ++node) {
    const NodeClass& like = summary.classes[table.node_class[node]];
    const NodeId parent = table.parent[node];
    if (parent == kNone) draft.document_names.add(tree.document_name(table.tree_of(node)));
    draft.node_paths.push_back(
        parent == kNone
            ? 0
            : draft.paths.child(draft.node_paths[parent], like.kind, names[like.name], like.is_id));
    const std::string_view value = has_children(like.kind) ? "" : tree.value(node);
    (like.kind == NodeKind::text ? draft.text : draft.values) += value;
    draft.lengths.push_back(static_cast<std::uint32_t>(value.size()));
  }
  return draft;
}

}  // namespace

std::vector<OutlineEntry> outline_of(const NodeTable& table, const Nodes& cut) {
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

std::pair<Directory, NodeTable> tabulate_draft(const Draft& draft, std::size_t most_paths) {
  auto [summary, table] = draft.paths.tabulate(draft.node_paths, most_paths);
  Directory directory{.summary = std::move(summary), .spine = draft.spine, .nodes = table.size()};
  directory.spine.inherited_classes.assign(table.node_class.begin(),
                                           table.node_class.begin() + draft.spine.first_owned());
  directory.outline = outline_of(table, directory.spine.cut_nodes(directory.summary));
  return {std::move(directory), std::move(table)};
}

StoredSegment encode_segment(const Draft& draft, BlockPacker& packer, std::size_t most_paths) {
  auto [directory, table] = tabulate_draft(draft, most_paths);
  ColumnWriter writer(packer, directory.layout);
  writer.add({ColumnKind::structure}, encode_structure(table, directory.summary));
  if (!directory.has_path_columns()) add_heaps(draft, table, writer);
  writer.add({ColumnKind::document_names}, draft.document_names.encode());
  if (directory.has_path_columns()) add_path_columns(draft, directory, table, writer);

  StoredSegment segment{draft.id, writer.finish()};
  std::string content = encode_directory_head(directory);
  directory.layout.encode(content);
  segment.blocks[0] = packer.pack(content, kSegmentFormat);
  return segment;
}

StoredSegment rewrite_segment(Tree& tree, BlockPacker& packer) {
  return encode_segment(draft_of(tree), packer);
}

}  // namespace coppice::storage
