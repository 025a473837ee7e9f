#pragma once

// The columns of a segment as they lie in memory, and their encodings. Every decoder throws
// `damaged` on bytes that do not fit the directory.

#include <string>
#include <string_view>
#include <vector>

#include "storage/segment/directory.hpp"

namespace coppice::storage {

std::string encode_structure(const NodeTable& table, const Summary& summary);
NodeTable decode_structure(std::string_view bytes, const Directory& directory);

/// Text nodes share one heap, so that an element's string value is a slice of it. Attributes,
/// declarations, comments and instructions share the other.
enum class HeapId : std::uint8_t { text, values };

constexpr bool lies_in(HeapId heap, NodeKind kind) {
  return heap == HeapId::text ? kind == NodeKind::text : kind > NodeKind::text;
}

struct Heap {
  std::string characters;
  std::vector<std::uint32_t> starts;  // for each node, and one more for the end

  /// The values of the nodes from `first` to `last`, joined.
  std::string_view slice(NodeId first, NodeId last) const {
    return {characters.data() + starts[first], starts[last + 1] - starts[first]};
  }
  std::size_t bytes() const;
};

/// `lengths` has one entry for each node.
std::string encode_lengths(HeapId heap, const NodeTable& table,
                           std::span<const std::uint32_t> lengths);
Heap decode_heap(HeapId heap, const NodeTable& table, std::string_view lengths,
                 std::string characters);

struct DocumentNames {
  std::vector<std::string> names;
  std::size_t bytes() const;
};

std::string encode_document_names(const std::vector<std::string>& names);
DocumentNames decode_document_names(std::string_view bytes, const Directory& directory);

/// The labels of one class's nodes, in document order.
struct Stream {
  NodeSpan left;
  NodeSpan right;
  std::span<const std::uint32_t> level;
};

/// The streams of a run of classes, one after another.
struct StreamGroup {
  ClassId first_class = 0;
  std::vector<std::uint32_t> starts;  // for each class, and one more for the end
  Nodes left;
  Nodes right;
  std::vector<std::uint32_t> level;

  Stream stream(ClassId id) const;
  std::size_t bytes() const;
};

/// The streams of all the classes.
StreamGroup sort_into_streams(const NodeTable& table, const Summary& summary);
/// Appends one class's stream to its group's column.
void encode_stream(std::string& out, const Stream& stream, const Summary& summary, ClassId id);
StreamGroup decode_stream_group(std::string_view bytes, const Directory& directory,
                                std::size_t group);

}  // namespace coppice::storage
