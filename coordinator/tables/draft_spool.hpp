// Keeps the drafts of parsed files between the passes of an export, in a temporary file that has no
// name. A draft is only compressed: a stored segment's columns and synopses would not pay for two
// readings of every node.
#pragma once

#include <filesystem>
#include <unordered_map>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/mutex.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/draft.hpp"

namespace coppice::coordinator {

/// Safe for any thread.
class DraftSpool {
 public:
  explicit DraftSpool(std::filesystem::path folder);

  void add(const storage::Draft& draft, storage::BlockPacker& packer);

  /// A draft that has been added.
  storage::Draft read(storage::SegmentId id) const;

  /// How many drafts have been added.
  std::size_t size() const;

 private:
  struct Extent {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  Error failure(std::string_view action) const;

  std::filesystem::path folder_;
  FileDescriptor file_;
  mutable Mutex mutex_;
  std::uint64_t end_ GUARDED_BY(mutex_) = 0;
  std::unordered_map<storage::SegmentId, Extent> extents_ GUARDED_BY(mutex_);
};

}  // namespace coppice::coordinator
