#include "storage/segment/verify.hpp"

#include <algorithm>

#include "base/checksum.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/directory.hpp"

namespace coppice::storage {
namespace {

/// An uncut document can make a segment of any size.
constexpr std::uint32_t kBlocksPerRead = 32;

}  // namespace

std::uint64_t verify_segment(BlockSource& source, SegmentId id, bool partial) {
  const std::string directory = source.read(id, 0, 1).at(0);
  const std::uint32_t blocks = read_directory(directory).blocks();
  for (std::uint32_t first = 1; first < blocks; first += kBlocksPerRead) {
    const std::uint32_t count = std::min(kBlocksPerRead, blocks - first);
    for (const std::string& block : source.read(id, first, count)) {
      if (!partial || !block.empty()) verify_block(block);
    }
  }
  return checksum(directory);
}

}  // namespace coppice::storage
