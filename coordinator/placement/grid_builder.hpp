// Turns the catalog and the workload into the plain data that partition/ works on. Segments are
// numbered in the order of their ids, and workers from 0.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "coordinator/placement/workload_profile.hpp"
#include "partition/grid.hpp"

namespace coppice::coordinator {

class GridBuilder {
 public:
  /// The arguments must outlive this.
  GridBuilder(const Snapshot& snapshot, Cluster& cluster);

  const std::vector<SegmentPtr>& records() const { return records_; }
  const std::vector<partition::Segment>& segments() const { return segments_; }

  /// Times the reading, joining and sending of stream nodes on the cluster.
  partition::Rates measure_rates(std::span<const QueryProfile> profiles) const;
  partition::Grid grid(std::span<const QueryProfile> profiles, const partition::Rates& rates);
  /// The names of a path of the grid, as in `person/@id`.
  std::string text_of(const partition::Path& path) const;

 private:
  partition::NameId name_id(storage::NodeKind kind, std::string_view local);
  partition::TwigQuery twig_query(const QueryProfile& profile);
  double read_rate() const;

  Cluster* cluster_;
  std::map<std::pair<storage::NodeKind, std::string>, partition::NameId> names_;
  IdVector<partition::NameId, std::string> written_names_;
  std::vector<SegmentPtr> records_;
  std::vector<partition::Segment> segments_;
};

}  // namespace coppice::coordinator
