#pragma once

#include <cstdint>

namespace coppice::storage {

/// Names a segment for as long as any store or the catalog holds it.
enum class SegmentId : std::uint64_t {};

/// The permanent name of a worker's database, from 1. Stores are mapped to ranks at each start.
enum class StoreId : std::uint32_t {};

/// A node's place in its whole document, counted in document order from 0 at the document node.
using DocumentLabel = std::uint64_t;

/// Source bytes per segment, unless a load says otherwise.
constexpr std::uint64_t kDefaultSegmentBytes = std::uint64_t{4} << 20;

}  // namespace coppice::storage
