// The columns that cover all the nodes of a segment, whatever their paths: the structure and the
// two heaps. Every decoder throws `damaged` on bytes that do not fit the directory.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/segment/directory.hpp"
#include "storage/segment/node_table.hpp"

namespace coppice::storage {

std::string encode_structure(const NodeTable& table, const Summary& summary);
NodeTable decode_structure(std::string_view bytes, const Directory& directory);

/// Text nodes share one heap, so that an element's string value is a slice of it. Attributes,
/// declarations, comments and instructions share the other.
enum class HeapId : std::uint8_t { text, values };

constexpr bool lies_in(HeapId heap, NodeKind kind) {
  return heap == HeapId::text ? kind == NodeKind::text : kind > NodeKind::text;
}

/// The values of some kinds of nodes, joined in document order.
template <typename Characters>
struct BasicHeap {
  Characters characters;
  std::vector<std::uint32_t> starts;  // for each node, and one more for the end

  /// The values of the nodes from `first` to `last`, joined.
  std::string_view slice(NodeId first, NodeId last) const {
    return {characters.data() + starts[first], starts[last + 1] - starts[first]};
  }
};

struct Heap : BasicHeap<std::string> {
  std::size_t bytes() const;
};

/// A heap whose characters lie in a draft.
using HeapView = BasicHeap<std::string_view>;

// In these three, `lengths` has an entry for each node of the table.
std::vector<std::uint32_t> heap_starts(HeapId heap, const NodeTable& table,
                                       std::span<const std::uint32_t> lengths);
Heap make_heap(HeapId heap, const NodeTable& table, std::span<const std::uint32_t> lengths,
               std::string characters);
std::string encode_lengths(HeapId heap, const NodeTable& table,
                           std::span<const std::uint32_t> lengths);

Heap decode_heap(HeapId heap, const NodeTable& table, std::string_view lengths,
                 std::string characters);

}  // namespace coppice::storage
