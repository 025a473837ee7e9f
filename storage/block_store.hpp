#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "storage/ids.hpp"

namespace coppice::storage {

/// A segment as it is stored and sent: compressed, checksummed blocks, numbered from 0.
struct StoredSegment {
  SegmentId id{};
  std::vector<std::string> blocks;

  static auto fields(auto& self) { return std::tie(self.id, self.blocks); }
};

/// Where a reader gets blocks. Safe to call from any thread.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  /// Returns `count` blocks from number `first`, or throws `damaged` if any is missing.
  virtual std::vector<std::string> read(SegmentId segment, std::uint32_t first,
                                        std::uint32_t count) = 0;
};

/// One worker's durable store. It does not look inside blocks. Safe to call from any thread.
class BlockStore : public BlockSource {
 public:
  /// Stores all or none, and returns once they would survive a crash.
  virtual void write(std::span<const StoredSegment> segments) = 0;
  /// Deletes the segments that exist among these, and gives their space back.
  virtual void erase(std::span<const SegmentId> segments) = 0;
  /// Every segment held, ascending.
  virtual std::vector<SegmentId> segments() = 0;
};

}  // namespace coppice::storage
