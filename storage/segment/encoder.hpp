#pragma once

#include "storage/block_store.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/draft.hpp"

namespace coppice::storage {

/// Lays a finished draft out in columns and packs them, as docs/segment-format.md describes.
StoredSegment encode_segment(const Draft& draft, BlockPacker& packer,
                             std::size_t most_paths = kMostPaths);

}  // namespace coppice::storage
