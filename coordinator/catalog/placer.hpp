#pragma once

#include <future>
#include <map>
#include <vector>

#include "coordinator/catalog/versions.hpp"

namespace coppice::coordinator {

/// Gives new segments their homes, each on the store with the least data, and writes them in
/// batches while more arrive. What is not taken by `finish` becomes garbage.
class Placer {
 public:
  Placer(Cluster& cluster, Versions& versions);
  ~Placer();

  /// `blocks` must be a well-formed segment. It may wait for an earlier batch, and throw its error.
  storage::SegmentId add(std::vector<std::string> blocks, std::uint64_t source_bytes);
  /// Likewise, on one of the open stores.
  storage::SegmentId add_to(storage::StoreId store, std::vector<std::string> blocks,
                            std::uint64_t source_bytes);
  /// Returns once every segment is durable.
  std::vector<SegmentPtr> finish();

 private:
  struct Lane {
    std::uint64_t stored_bytes = 0;
    std::vector<storage::StoredSegment> batch;
    std::uint64_t batch_bytes = 0;
    std::future<void> writing;
  };

  void flush(storage::StoreId store, Lane& lane);

  Cluster* cluster_;
  Versions* versions_;
  std::map<storage::StoreId, Lane> lanes_;
  std::vector<SegmentPtr> segments_;
};

}  // namespace coppice::coordinator
