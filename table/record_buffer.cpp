#include "table/record_buffer.hpp"

#include "base/bytes.hpp"
#include "base/format.hpp"
#include "base/id_vector.hpp"
#include "base/supervision.hpp"
#include "storage/segment/draft_tree.hpp"

namespace coppice::table {
namespace {

constexpr std::uint64_t kLargestBufferBytes = std::uint64_t{1} << 30;

/// The declarations of a node's ancestors, the nearest first.
storage::Nodes declarations_above(const storage::NodeTable& table, NodeId node) {
  storage::Nodes found;
  for (NodeId above = table.parent[node]; above != kNone; above = table.parent[above]) {
    for (NodeId attached = above + 1, end = table.content_of(above); attached < end; ++attached) {
      if (table.kind[attached] == NodeKind::declaration) found.push_back(attached);
    }
  }
  return found;
}

}  // namespace

void RecordBuffer::begin_record(std::string_view document) {
  if (draft_.node_paths.empty() || document_ != document) {
    document_ = document;
    draft_.document_names.add(document);
    draft_.node_paths.push_back(0);
    draft_.lengths.push_back(0);
  }
  open_.assign(1, append(0, NodeKind::element, kNoName, {}));
}

void RecordBuffer::inherit(std::string_view prefix, std::string_view uri) {
  append(open_[0], NodeKind::declaration, intern(prefix), uri);
}

void RecordBuffer::add(std::uint32_t depth, NodeKind kind, Name name, std::string_view value) {
  ByteReader::require(depth < open_.size());
  if (bytes() + value.size() > kLargestBufferBytes) {
    throw Error(ErrorCode::limit, formatted("{}: a record is too large for one row", document_),
                "Choose smaller records with --record.");
  }
  if (depth == 0) records_.push_back(static_cast<NodeId>(draft_.node_paths.size()));
  open_.resize(depth + 1);
  const storage::PathId path = append(open_.back(), kind, name, value);
  if (kind == NodeKind::element) open_.push_back(path);
}

void RecordBuffer::add_leaf(std::uint32_t depth, Name name, std::string_view text) {
  add(depth, NodeKind::element, name);
  if (!text.empty()) add(depth + 1, NodeKind::text, kNoName, text);
}

RecordBuffer::Contents RecordBuffer::take() {
  Contents contents{.cache = std::make_unique<storage::Cache>(0),
                    .records = std::exchange(records_, {})};
  contents.tree = storage::tree_of(std::exchange(draft_, {}), *contents.cache);
  open_.clear();
  return contents;
}

std::uint64_t RecordBuffer::bytes() const {
  constexpr std::uint64_t kNodeBytes = 8;
  return draft_.node_paths.size() * kNodeBytes + draft_.text.size() + draft_.values.size();
}

storage::PathId RecordBuffer::append(storage::PathId parent, NodeKind kind, Name name,
                                     std::string_view value) {
  draft_.node_paths.push_back(draft_.paths.child(parent, kind, number_of(name)));
  draft_.lengths.push_back(static_cast<std::uint32_t>(value.size()));
  (kind == NodeKind::text ? draft_.text : draft_.values) += value;
  return draft_.node_paths.back();
}

void write_fragment(storage::Tree& tree, NodeId record, std::string& out) {
  const storage::NodeTable& table = tree.nodes();
  const NodeId first = std::max(record, tree.spine().first_owned());
  tree.expect_subtree(record);
  put_varint(out, first == record ? 1 : 0);
  if (first == record) {
    put_string(out, tree.document_name(table.tree_of(record)));
    const storage::Nodes inherited = declarations_above(table, record);
    put_varint(out, inherited.size());
    for (const NodeId declaration : inherited) {
      put_string(out, tree.name(declaration).qualified);
      put_string(out, tree.value(declaration));
    }
  }
  for (NodeId node = first; node <= table.right[record]; ++node) {
    checkpoint_after(1);
    NodeKind kind = table.kind[node];
    // A draft has no namespace nodes, and its document nodes are its own.
    if (kind == NodeKind::namespace_ && node != record) continue;
    if (kind == NodeKind::namespace_) kind = NodeKind::attribute;
    if (kind == NodeKind::document) kind = NodeKind::element;
    put_varint(out, table.level[node] - table.level[record]);
    put_varint(out, static_cast<std::uint64_t>(kind));
    put_string(out, tree.name(node).qualified);
    put_string(out, tree.name(node).uri);
    put_string(out, kind == NodeKind::element ? "" : tree.value(node));
  }
}

bool begins_record(std::string_view fragment) { return ByteReader(fragment).varint() == 1; }

void read_fragment(std::string_view fragment, RecordBuffer& buffer) {
  ByteReader in(fragment);
  if (in.varint() == 1) {
    buffer.begin_record(in.string());
    for (std::size_t inherited = in.count(); inherited > 0; --inherited) {
      const std::string_view prefix = in.string();
      buffer.inherit(prefix, in.string());
    }
  }
  while (!in.rest().empty()) {
    checkpoint_after(1);
    const std::uint32_t depth = in.varint32();
    const auto kind = static_cast<NodeKind>(in.varint_below(number_of(NodeKind::namespace_)));
    const std::string_view qualified = in.string();
    const RecordBuffer::Name name = buffer.intern(qualified, in.string());
    buffer.add(depth, kind, name, in.string());
  }
}

}  // namespace coppice::table
