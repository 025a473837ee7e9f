#pragma once

#include <map>
#include <span>
#include <vector>

#include "coordinator/catalog/placer.hpp"
#include "coordinator/placement/workload_profile.hpp"
#include "partition/placement.hpp"

namespace coppice::coordinator {

/// The moves and copies that turn a snapshot's placement into another. A moved segment gets a new
/// id, so the old one is leased and collected like any that was dropped.
class Relocation {
 public:
  /// `records` and `profiles` are the grid's segments and queries. A segment moves unless
  /// `present_homes` has it on its new worker. All arguments must outlive this.
  Relocation(std::span<const SegmentPtr> records, std::span<const QueryProfile> profiles,
             std::span<const partition::WorkerId> present_homes,
             const partition::Placement& placement);

  /// Fills in what moves, and each worker's `bytes_after`.
  void describe(PlacementReport& report) const;
  /// Stores the moved segments and the copies, and returns what to commit.
  Revision carry_out(const Snapshot& snapshot, Cluster& cluster, Versions& versions) const;

 private:
  /// For a segment: the workers that get a copy, and the blocks of each.
  using Copies = std::map<partition::WorkerId, std::vector<bool>>;

  bool moves(std::size_t segment) const {
    return present_homes_[segment] != placement_->homes[segment];
  }

  std::span<const SegmentPtr> records_;
  std::span<const QueryProfile> profiles_;
  std::span<const partition::WorkerId> present_homes_;
  const partition::Placement* placement_;
  std::vector<Copies> copies_;
};

}  // namespace coppice::coordinator
