#include "storage/segment/columns.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/kernels/kernels.hpp"
#include "storage/cache.hpp"

namespace coppice::storage {

std::string encode_structure(const NodeTable& table, const Summary& summary) {
  std::string out;
  out.reserve(std::size_t{table.size()} * 2);
  for (NodeId node = 0; node < table.size(); ++node) {
    put_varint(out, table.node_class[node]);
    if (!summary.by_path) put_varint(out, table.level[node]);
  }
  return out;
}

NodeTable decode_structure(std::string_view bytes, const Directory& directory) {
  const Summary& summary = directory.summary;
  ByteReader::require(directory.nodes <= bytes.size());
  NodeTable table;
  table.node_class.resize(directory.nodes);
  table.kind.resize(directory.nodes);
  table.level.resize(directory.nodes);
  if (summary.by_path) bytes = kernels().decode_varints(bytes, table.node_class);
  ByteReader in(bytes);
  std::vector<std::uint32_t> counts(summary.classes.size());
  for (NodeId node = 0; node < directory.nodes; ++node) {
    if (!summary.by_path) table.node_class[node] = in.varint32();
    const ClassId id = table.node_class[node];
    ByteReader::require(id < summary.classes.size());
    ++counts[id];
    table.kind[node] = summary.classes[id].kind;
    table.level[node] = summary.by_path ? summary.paths.level[id] : in.varint32();
  }
  for (std::size_t id = 0; id < counts.size(); ++id) {
    ByteReader::require(counts[id] == summary.classes[id].count);
  }
  table.link();
  ByteReader::require(in.rest().empty() && table.roots.size() == directory.documents());
  return table;
}

std::size_t Heap::bytes() const { return bytes_of(characters, starts); }

std::vector<std::uint32_t> heap_starts(HeapId heap, const NodeTable& table,
                                       std::span<const std::uint32_t> lengths) {
  std::vector<std::uint32_t> starts(std::size_t{table.size()} + 1);
  for (NodeId node = 0; node < table.size(); ++node) {
    starts[node + 1] = starts[node] + (lies_in(heap, table.kind[node]) ? lengths[node] : 0);
  }
  return starts;
}

Heap make_heap(HeapId heap, const NodeTable& table, std::span<const std::uint32_t> lengths,
               std::string characters) {
  return {{std::move(characters), heap_starts(heap, table, lengths)}};
}

std::string encode_lengths(HeapId heap, const NodeTable& table,
                           std::span<const std::uint32_t> lengths) {
  std::string out;
  for (NodeId node = 0; node < table.size(); ++node) {
    if (lies_in(heap, table.kind[node])) put_varint(out, lengths[node]);
  }
  return out;
}

Heap decode_heap(HeapId heap, const NodeTable& table, std::string_view lengths,
                 std::string characters) {
  ByteReader in(lengths);
  std::vector<std::uint32_t> starts(std::size_t{table.size()} + 1);
  std::uint64_t end = 0;
  for (NodeId node = 0; node < table.size(); ++node) {
    if (lies_in(heap, table.kind[node])) end += in.varint32();
    starts[node + 1] = static_cast<std::uint32_t>(end);
  }
  ByteReader::require(in.rest().empty() && end == characters.size() && end < kNone);
  return {{std::move(characters), std::move(starts)}};
}

}  // namespace coppice::storage
