#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/segment/spine.hpp"
#include "storage/segment/summary.hpp"

namespace coppice::storage {

/// The columns of a segment, in the order of their blocks. The stream groups follow the last.
enum class ColumnId : std::uint8_t {
  structure,
  text_lengths,
  text,
  value_lengths,
  values,
  document_names,
  first_stream_group,
};

/// Where a column lies. Each of its blocks but the last holds `kBlockBytes`.
struct Extent {
  std::uint32_t first_block = 0;
  std::uint32_t blocks = 0;
  std::uint64_t bytes = 0;  // before compression
};

/// A cut node of a slice, or the uncut children of one that share a class. From these the planner
/// proves which steps can meet a cut.
struct OutlineEntry {
  std::uint32_t parent = kNone;  // an earlier entry; entry 0 is the document node
  ClassId node_class = 0;
  std::uint32_t cut_nodes = 0;  // the size of a cut node's subtree in this slice; else 0
};

/// Block 0 of a segment: all that is known of it without reading a column.
struct Directory {
  Summary summary;
  Spine spine;
  std::vector<OutlineEntry> outline;
  std::vector<ClassId> stream_groups;  // the first class of each group, ascending
  std::vector<Extent> columns;
  NodeId nodes = 0;

  std::uint32_t documents() const { return static_cast<std::uint32_t>(summary.classes[0].count); }
  std::uint32_t blocks() const { return columns.back().first_block + columns.back().blocks; }
  std::uint32_t group_of(ClassId id) const {
    const auto after = std::upper_bound(stream_groups.begin(), stream_groups.end(), id);
    return static_cast<std::uint32_t>(after - stream_groups.begin() - 1);
  }
  /// The class after the last of a group.
  ClassId group_end(std::size_t group) const {
    return group + 1 < stream_groups.size() ? stream_groups[group + 1]
                                            : static_cast<ClassId>(summary.classes.size());
  }
  /// Appends a column of `size` bytes after those so far.
  void add_column(std::uint64_t size);
  std::size_t bytes() const;
};

/// The content of block 0.
std::string encode_directory(const Directory& directory);
/// From the packed block. Throws `damaged` unless every reference in it is in range.
Directory read_directory(std::string_view block);

}  // namespace coppice::storage
