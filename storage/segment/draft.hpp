// The nodes of one segment in memory, as they came from the parser. The builder fills a draft, and
// the encoder lays it out in columns.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/ids.hpp"
#include "storage/segment/document_names.hpp"
#include "storage/segment/path_table.hpp"
#include "storage/segment/spine.hpp"

namespace coppice::storage {

/// A segment while it is being built. Nothing in it refers to a position, so nodes can be dropped
/// from either end.
struct Draft {
  /// A place between two nodes.
  struct Mark {
    std::size_t nodes = 0;
    std::size_t text = 0;
    std::size_t values = 0;
    std::uint64_t source_bytes = 0;
  };

  SegmentId id{};
  PathTable paths;
  std::vector<PathId> node_paths;
  std::vector<std::uint32_t> lengths;  // of each node's own value
  std::string text;
  std::string values;
  DocumentNames document_names;
  Spine spine;
  std::uint64_t source_bytes = 0;  // estimated for a slice

  Mark mark() const { return {node_paths.size(), text.size(), values.size(), source_bytes}; }

  void drop_after(const Mark& mark) {
    node_paths.resize(mark.nodes);
    lengths.resize(mark.nodes);
    text.resize(mark.text);
    values.resize(mark.values);
    source_bytes = mark.source_bytes;
  }

  void drop_before(const Mark& mark) {
    const auto nodes = static_cast<std::ptrdiff_t>(mark.nodes);
    node_paths.erase(node_paths.begin(), node_paths.begin() + nodes);
    lengths.erase(lengths.begin(), lengths.begin() + nodes);
    text.erase(0, mark.text);
    values.erase(0, mark.values);
    source_bytes -= mark.source_bytes;
  }
};

}  // namespace coppice::storage
