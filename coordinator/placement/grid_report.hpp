// GMX's grid and its clusters as tables, for `placement --grid` and `placement --clusters`. It
// measures the workload as a rebalance does, and changes nothing.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "coordinator/placement/grid_builder.hpp"
#include "coordinator/placement_rows.hpp"
#include "partition/clustering.hpp"

namespace coppice::coordinator {

class GridReport {
 public:
  /// Runs the workload a few times. `snapshot` and `cluster` must outlive this.
  GridReport(std::span<const storage::WorkloadRecord> workload, const Snapshot& snapshot,
             Cluster& cluster, const std::function<void()>& check);

  /// The segments come in the order of their cluster tree, and within each so do the queries. A
  /// query with several paths is followed by a row for each.
  void list_cells(const RowSink<GridRow>& take) const;
  /// The clusters of segments, and then those of queries. Each tree is cut into one cluster for
  /// each worker, as GMX first cuts that of the segments.
  void list_clusters(const RowSink<ClusterRow>& take) const;

 private:
  void list_cell(GridRow row, std::uint32_t segment, std::uint32_t query,
                 const RowSink<GridRow>& take) const;
  /// The number of each cluster, from 1, for each position in the tree's order.
  std::vector<std::uint32_t> numbered(const partition::Dendrogram& tree) const;
  int rank_of(storage::StoreId store) const { return number_of(cluster_->rank_of(store)); }

  const Snapshot* snapshot_;
  const Cluster* cluster_;
  std::vector<QueryProfile> profiles_;
  GridBuilder builder_;
  partition::Grid grid_;
  partition::Dendrogram segments_;
  partition::Dendrogram queries_;
  std::map<storage::SegmentId, std::string> first_documents_;
};

}  // namespace coppice::coordinator
