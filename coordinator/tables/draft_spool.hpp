// Keeps the drafts of parsed files between the passes of an export, in a temporary file that has no
// name. A draft is only compressed: a stored segment's columns and synopses would not pay for two
// readings of every node.
#pragma once

#include <filesystem>
#include <unordered_map>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/mutex.hpp"
#include "coordinator/tables/early_profile.hpp"
#include "storage/segment/draft.hpp"

namespace coppice::coordinator {

/// Safe for any thread.
class DraftSpool {
 public:
  explicit DraftSpool(std::filesystem::path folder);

  void add(const storage::Draft& draft);
  void add_profile(storage::SegmentId id, const EarlyProfile& profile);

  /// A draft that has been added.
  storage::Draft read(storage::SegmentId id) const;

  /// That of a draft that has been added. It is empty if the draft has none.
  EarlyProfile read_profile(storage::SegmentId id) const;

  /// How many drafts have been added.
  std::size_t size() const;

 private:
  struct Extent {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  struct Entry {
    Extent draft;
    Extent profile;
  };

  void write_part(storage::SegmentId id, Extent Entry::*part, std::string_view bytes);
  std::string read_part(storage::SegmentId id, Extent Entry::*part) const;
  Error failure(std::string_view action) const;

  std::filesystem::path folder_;
  FileDescriptor file_;
  mutable Mutex mutex_;
  std::uint64_t end_ GUARDED_BY(mutex_) = 0;
  std::unordered_map<storage::SegmentId, Entry> entries_ GUARDED_BY(mutex_);
};

}  // namespace coppice::coordinator
