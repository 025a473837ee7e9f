#include "storage/segment/text_holders.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "storage/cache.hpp"

namespace coppice::storage {
namespace {

/// An element is mixed content if the text directly in it, blanks aside, is this share of all the
/// text beneath it. A stray word between a record's fields then does not join their columns.
constexpr std::uint64_t kMixedShare = 16;

/// What the choice needs to know of an element class.
struct ClassText {
  std::uint64_t own_bytes = 0;  // in text nodes that are its children, and are not blank
  std::uint64_t all_bytes = 0;
  std::uint32_t element_children = 0;  // classes, not nodes
  bool is_leaf = true;                 // no node has a child but one text node that is not empty
  /// If all its text lies in mixed elements of one name, that name; else `kNone`.
  std::uint32_t prose_name = kNone;

  bool is_mixed() const {
    return !is_leaf && own_bytes > 0 && own_bytes * kMixedShare >= all_bytes;
  }
};

void add_text_class(const NodeClass& nodes, const Stream& stream, const HeapView& text,
                    ClassText& parent) {
  parent.is_leaf = parent.is_leaf && nodes.count == nodes.parents;
  for (const NodeId node : stream.left) {
    const std::string_view value = text.slice(node, node);
    if (value.empty()) parent.is_leaf = false;
    // No character of XML below the space is anything but a blank.
    if (std::ranges::any_of(value, [](unsigned char byte) { return byte > ' '; })) {
      parent.own_bytes += value.size();
    }
    parent.all_bytes += value.size();
  }
}

std::vector<ClassText> measure_text(const Summary& summary, const StreamGroup& streams,
                                    const HeapView& text) {
  std::vector<ClassText> measured(summary.classes.size());
  for (auto id = static_cast<ClassId>(measured.size() - 1); id > 0; --id) {
    const NodeClass& nodes = summary.classes[id];
    ClassText& parent = measured[summary.paths.parent[id]];
    if (nodes.kind == NodeKind::text) {
      add_text_class(nodes, streams.stream(id), text, parent);
    } else if (!is_attached(nodes.kind)) {
      parent.is_leaf = false;
      parent.all_bytes += measured[id].all_bytes;
      parent.element_children += nodes.kind == NodeKind::element ? 1 : 0;
    }
  }
  return measured;
}

/// Finds the elements that only arrange paragraphs, such as nested sections or lists.
void find_prose(const Summary& summary, std::vector<ClassText>& measured) {
  std::vector<bool> is_mixed_name(summary.names.size());
  for (ClassId id = 0; id < measured.size(); ++id) {
    if (measured[id].is_mixed()) is_mixed_name[summary.classes[id].name] = true;
  }
  std::vector<bool> has_child(measured.size());
  for (auto id = static_cast<ClassId>(measured.size() - 1); id > 0; --id) {
    const NodeClass& nodes = summary.classes[id];
    if (nodes.kind != NodeKind::element) continue;
    ClassText& own = measured[id];
    if (own.is_mixed() || (own.is_leaf && is_mixed_name[nodes.name])) own.prose_name = nodes.name;
    const ClassId parent = summary.paths.parent[id];
    const bool agrees = !has_child[parent] || measured[parent].prose_name == own.prose_name;
    measured[parent].prose_name = agrees ? own.prose_name : kNone;
    has_child[parent] = true;
  }
}

}  // namespace

std::vector<Holding> choose_holdings(const Summary& summary, const StreamGroup& streams,
                                     const HeapView& text) {
  std::vector<ClassText> measured = measure_text(summary, streams, text);
  find_prose(summary, measured);
  std::vector<Holding> holdings(measured.size(), Holding::nothing);
  ClassId held_through = 0;  // the last class beneath the latest element that holds its text
  for (ClassId id = 1; id < holdings.size(); ++id) {
    const NodeKind kind = summary.classes[id].kind;
    const ClassText& own = measured[id];
    if (kind > NodeKind::text || (kind == NodeKind::text && id > held_through)) {
      holdings[id] = Holding::values;
    } else if (id > held_through && (own.is_leaf || own.is_mixed() ||
                                     (own.prose_name != kNone && own.element_children > 1))) {
      holdings[id] = own.is_leaf ? Holding::values : Holding::mixed_content;
      held_through = summary.paths.right[id];
    }
  }
  return holdings;
}

ClassId holder_of(const Directory& directory, ClassId id) {
  while (id != kNone && directory.layout.find({ColumnKind::strings, id}) == nullptr) {
    id = directory.summary.paths.parent[id];
  }
  return id;
}

std::size_t Pieces::bytes() const { return bytes_of(firsts, offsets); }

std::string encode_pieces(const Stream& holders, const NodeTable& table, const HeapView& text) {
  std::string counts;
  std::string lengths;
  for (std::size_t row = 0; row < holders.left.size(); ++row) {
    std::uint32_t count = 0;
    NodeId previous = kNone;
    for (NodeId node = holders.left[row] + 1; node <= holders.right[row]; ++node) {
      if (table.kind[node] != NodeKind::text) continue;
      // The last piece of a row is what remains of it.
      if (count++ > 0) put_varint(lengths, text.slice(previous, previous).size());
      previous = node;
    }
    put_varint(counts, count);
  }
  return counts + lengths;
}

Pieces decode_pieces(std::string_view bytes, const ValueColumn& rows) {
  ByteReader::require(rows.codes.empty() && rows.entries() > 0);
  ByteReader in(bytes);
  Pieces pieces;
  pieces.firsts.resize(rows.entries() + 1);
  std::uint64_t total = 0;
  for (std::size_t row = 0; row < rows.entries(); ++row) {
    pieces.firsts[row + 1] = static_cast<std::uint32_t>(total += in.varint32());
  }
  ByteReader::require(total <= bytes.size());
  pieces.offsets.reserve(total + 1);
  for (std::size_t row = 0; row < rows.entries(); ++row) {
    const std::uint32_t count = pieces.firsts[row + 1] - pieces.firsts[row];
    std::uint64_t offset = rows.begins[row];
    for (std::uint32_t piece = 0; piece < count; ++piece) {
      if (piece > 0) offset += in.varint32();
      pieces.offsets.push_back(static_cast<std::uint32_t>(offset));
    }
    ByteReader::require(count > 0 ? offset <= rows.ends[row] : offset == rows.ends[row]);
  }
  pieces.offsets.push_back(rows.ends[rows.entries() - 1]);
  ByteReader::require(in.rest().empty());
  return pieces;
}

}  // namespace coppice::storage
