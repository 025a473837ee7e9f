#include "storage/segment/columns.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/kernels/kernels.hpp"
#include "storage/cache.hpp"

namespace coppice::storage {
namespace {

/// An empty group, sized for the classes from `first` up to `end`.
StreamGroup group_for(const Summary& summary, ClassId first, ClassId end) {
  StreamGroup group;
  group.first_class = first;
  group.starts.push_back(0);
  for (ClassId id = first; id < end; ++id) {
    group.starts.push_back(group.starts.back() + static_cast<NodeId>(summary.classes[id].count));
  }
  group.left.resize(group.starts.back());
  group.right.resize(group.starts.back());
  group.level.resize(group.starts.back());
  return group;
}

}  // namespace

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
  for (NodeId node = 0; node < directory.nodes; ++node) {
    if (!summary.by_path) table.node_class[node] = in.varint32();
    const ClassId id = table.node_class[node];
    ByteReader::require(id < summary.classes.size());
    table.kind[node] = summary.classes[id].kind;
    table.level[node] = summary.by_path ? summary.paths.level[id] : in.varint32();
  }
  table.link();
  ByteReader::require(in.rest().empty() && table.roots.size() == directory.documents());
  return table;
}

std::size_t Heap::bytes() const { return bytes_of(characters, starts); }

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
  return {std::move(characters), std::move(starts)};
}

std::size_t DocumentNames::bytes() const {
  std::size_t total = bytes_of(names);
  for (const std::string& name : names) total += name.size();
  return total;
}

std::string encode_document_names(const std::vector<std::string>& names) {
  std::string out;
  for (const std::string& name : names) put_string(out, name);
  return out;
}

DocumentNames decode_document_names(std::string_view bytes, const Directory& directory) {
  ByteReader in(bytes);
  DocumentNames column;
  while (!in.rest().empty()) column.names.emplace_back(in.string());
  ByteReader::require(column.names.size() == directory.documents());
  return column;
}

Stream StreamGroup::stream(ClassId id) const {
  const std::size_t start = starts[id - first_class];
  const std::size_t size = starts[id - first_class + 1] - start;
  return {{left.data() + start, size}, {right.data() + start, size}, {level.data() + start, size}};
}

std::size_t StreamGroup::bytes() const { return bytes_of(starts, left, right, level); }

StreamGroup sort_into_streams(const NodeTable& table, const Summary& summary) {
  StreamGroup group = group_for(summary, 0, static_cast<ClassId>(summary.classes.size()));
  std::vector<std::uint32_t> next = group.starts;
  for (NodeId node = 0; node < table.size(); ++node) {
    const std::uint32_t at = next[table.node_class[node]]++;
    group.left[at] = node;
    group.right[at] = table.right[node];
    group.level[at] = table.level[node];
  }
  return group;
}

void encode_stream(std::string& out, const Stream& stream, const Summary& summary, ClassId id) {
  NodeId next = 0;
  for (const NodeId left : stream.left) {
    put_varint(out, left - next);
    next = left + 1;
  }
  if (has_children(summary.classes[id].kind)) {
    for (std::size_t i = 0; i < stream.left.size(); ++i) {
      put_varint(out, stream.right[i] - stream.left[i]);
    }
  }
  if (!summary.by_path) {
    for (const std::uint32_t level : stream.level) put_varint(out, level);
  }
}

StreamGroup decode_stream_group(std::string_view bytes, const Directory& directory,
                                std::size_t group) {
  const Summary& summary = directory.summary;
  const ClassId first = directory.stream_groups[group];
  StreamGroup streams = group_for(summary, first, directory.group_end(group));
  for (ClassId id = first; id < directory.group_end(group); ++id) {
    const std::uint32_t start = streams.starts[id - first];
    const std::uint32_t size = streams.starts[id - first + 1] - start;
    const std::span left = std::span(streams.left).subspan(start, size);
    const std::span right = std::span(streams.right).subspan(start, size);
    const std::span level = std::span(streams.level).subspan(start, size);
    bytes = kernels().decode_varints(bytes, left);
    if (has_children(summary.classes[id].kind)) bytes = kernels().decode_varints(bytes, right);
    if (summary.by_path) {
      std::ranges::fill(level, summary.paths.level[id]);
    } else {
      bytes = kernels().decode_varints(bytes, level);
    }
    // So far they are gaps and sizes.
    std::uint64_t next = 0;
    for (std::uint32_t i = 0; i < size; ++i, ++next) {
      next += left[i];
      ByteReader::require(next + right[i] < directory.nodes);
      left[i] = static_cast<NodeId>(next);
      right[i] += left[i];
    }
  }
  ByteReader::require(bytes.empty());
  return streams;
}

}  // namespace coppice::storage
