// Turns a finished draft into the blocks of a segment, in the current format. Loads, merges and
// `upgrade` all write segments through it. docs/segment-format.md describes the result byte by
// byte.
#pragma once

#include <utility>

#include "storage/block_store.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/directory.hpp"
#include "storage/segment/draft.hpp"
#include "storage/segment/tree.hpp"

namespace coppice::storage {

/// A draft with more than `most_paths` paths is laid out by name.
StoredSegment encode_segment(const Draft& draft, BlockPacker& packer,
                             std::size_t most_paths = kMostPaths);

/// Encodes a whole stored segment again, with the same nodes, labels and spine. Its id is left at
/// 0.
StoredSegment rewrite_segment(Tree& tree, BlockPacker& packer);

/// The outline of a slice that has these cut nodes, which must ascend.
std::vector<OutlineEntry> outline_of(const NodeTable& table, const Nodes& cut);

/// The directory of a draft, all but its layout, and the table of its nodes.
std::pair<Directory, NodeTable> tabulate_draft(const Draft& draft, std::size_t most_paths);

}  // namespace coppice::storage
