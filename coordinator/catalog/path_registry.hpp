// Gives each rooted path one number across all segments, for as long as the cluster runs. With
// these numbers a commit can add and subtract one segment's counts, and a worker can tell from its
// manifest which segments a query cannot match.
#pragma once

#include <span>
#include <vector>

#include "base/mutex.hpp"
#include "plan/outline.hpp"
#include "storage/segment/path_table.hpp"

namespace coppice::coordinator {

/// What some segments hold on one path. Counts are subtracted by adding them -1 times.
struct PathCounts {
  std::uint64_t nodes = 0;
  std::uint64_t parents = 0;
  std::uint64_t inherited = 0;  // of the nodes, those that a slice repeats from the one before
  std::uint64_t in_slices = 0;  // of the nodes, those that lie in slices
  std::uint64_t cut_size = 0;   // for a path of the outline: the nodes under its cut nodes

  void add(const PathCounts& other, int times);
};

using CountedPaths = std::vector<std::pair<storage::PathId, PathCounts>>;

/// Safe for any thread.
class PathRegistry {
 public:
  /// The paths of a segment's nodes. In a summary by name, each class counts as a child of the
  /// root.
  CountedPaths paths_of(const storage::Directory& directory);
  /// The entries of a slice's outline, which have numbers of their own.
  CountedPaths outline_of(const storage::Directory& directory);

  /// The summary of segments whose sums are `totals`, ascending by path. Fills `class_of` with a
  /// class for each of the totals.
  storage::Summary summarise(const CountedPaths& totals, bool by_path,
                             std::vector<storage::ClassId>& class_of) const;
  /// Likewise, the outline.
  plan::Outline outline(const CountedPaths& totals) const;

  /// The last step of a path other than 0.
  struct LastStep {
    storage::PathId parent = 0;
    storage::NodeKind kind{};
    std::string name;  // as written
  };
  LastStep last_step(storage::PathId path) const;

 private:
  mutable Mutex mutex_;
  storage::PathTable paths_ GUARDED_BY(mutex_);
  storage::PathTable outline_ GUARDED_BY(mutex_);  // here `is_id` marks the paths of cut nodes
};

}  // namespace coppice::coordinator
