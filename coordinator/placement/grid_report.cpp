#include "coordinator/placement/grid_report.hpp"

#include <algorithm>

#include "partition/subgrids.hpp"

namespace coppice::coordinator {
namespace {

constexpr partition::Linkage kReportedLinkage = partition::Linkage::average;

/// The cluster tree of all the segments, for a grid in which none has a cell.
partition::Dendrogram tree_of_all(const partition::Grid& grid) {
  std::vector<partition::Point> points;
  points.reserve(grid.segments().size());
  for (const partition::Segment& segment : grid.segments()) {
    points.push_back(partition::normalised(segment.names));
  }
  return partition::cluster(points, partition::Metric::euclidean, kReportedLinkage);
}

std::optional<double> gap_before(const partition::Dendrogram& tree, std::size_t position) {
  return position == 0 ? std::nullopt : std::optional(tree.gaps[position - 1]);
}

}  // namespace

GridReport::GridReport(std::span<const storage::WorkloadRecord> workload, const Snapshot& snapshot,
                       Cluster& cluster, const std::function<void()>& check)
    : snapshot_(&snapshot),
      cluster_(&cluster),
      profiles_(profile_workload(workload, snapshot, cluster, plan::Algorithm::automatic, check)),
      builder_(snapshot, cluster),
      grid_(builder_.grid(
          profiles_, profiles_.empty() ? partition::Rates() : builder_.measure_rates(profiles_))) {
  const partition::Subgrids subgrids(grid_, kReportedLinkage);
  segments_ = subgrids.segment_tree().order.empty() ? tree_of_all(grid_) : subgrids.segment_tree();
  queries_ = subgrids.query_tree();
  snapshot.for_each_run({}, [&](const storage::DocumentRun& run) {
    for (const SegmentPtr& segment : snapshot.segments_at(run.first)) {
      if (!first_documents_.contains(segment->id)) first_documents_[segment->id] = run.name(0);
    }
    return first_documents_.size() < builder_.records().size();
  });
  for (const SegmentPtr& segment : builder_.records()) first_documents_.try_emplace(segment->id);
}

std::vector<std::uint32_t> GridReport::numbered(const partition::Dendrogram& tree) const {
  std::vector<std::uint32_t> numbers;
  if (tree.order.empty()) return numbers;
  std::uint32_t number = 0;
  for (const partition::IndexRange members : tree.cut(cluster_->workers())) {
    numbers.resize(members.end, ++number);
  }
  return numbers;
}

void GridReport::list_cells(const RowSink<GridRow>& take) const {
  const std::vector<std::uint32_t> segment_clusters = numbered(segments_);
  const std::vector<std::uint32_t> query_clusters = numbered(queries_);
  for (std::size_t row = 0; row < segments_.order.size(); ++row) {
    const std::uint32_t segment = segments_.order[row];
    const Segment& record = *builder_.records()[segment];
    for (std::size_t column = 0; column < queries_.order.size(); ++column) {
      const std::uint32_t query = queries_.order[column];
      if (!std::ranges::binary_search(grid_.cells(segment), query, {}, &partition::Cell::query)) {
        continue;
      }
      list_cell({.segment = number_of(record.id),
                 .document = first_documents_.at(record.id),
                 .documents = record.live_documents,
                 .slice = record.contents.slice + 1,
                 .slices = record.contents.slices,
                 .cluster = segment_clusters[row],
                 .query = profiles_[query].entry.query,
                 .query_cluster = query_clusters[column],
                 .cost = grid_.cost(segment, query),
                 .home = rank_of(record.homes.front())},
                segment, query, take);
    }
  }
}

void GridReport::list_cell(GridRow row, std::uint32_t segment, std::uint32_t query,
                           const RowSink<GridRow>& take) const {
  const storage::SegmentId id = builder_.records()[segment]->id;
  const Assignments* assignments = snapshot_->assignments(row.query);
  std::span<const worker::Home> sites;
  if (assignments != nullptr && assignments->contains(id)) sites = assignments->at(id);
  const std::vector<partition::Path>& paths = grid_.queries()[query].paths;
  const bool runs_apart = sites.size() > 1 && sites.size() == paths.size();

  if (!runs_apart) row.rank = sites.size() == 1 ? rank_of(sites[0].store) : row.home;
  take(row);
  if (paths.size() < 2) return;
  for (std::size_t path = 0; path < paths.size(); ++path) {
    row.path = builder_.text_of(paths[path]);
    row.cost = grid_.path_cost(segment, query, path);
    if (runs_apart) row.rank = rank_of(sites[path].store);
    take(row);
  }
}

void GridReport::list_clusters(const RowSink<ClusterRow>& take) const {
  const std::vector<std::uint32_t> segment_clusters = numbered(segments_);
  for (std::size_t position = 0; position < segments_.order.size(); ++position) {
    const Segment& record = *builder_.records()[segments_.order[position]];
    take({.kind = "documents",
          .cluster = segment_clusters[position],
          .member = first_documents_.at(record.id),
          .segment = number_of(record.id),
          .documents = record.live_documents,
          .home = rank_of(record.homes.front()),
          .distance = gap_before(segments_, position)});
  }
  const std::vector<std::uint32_t> query_clusters = numbered(queries_);
  for (std::size_t position = 0; position < queries_.order.size(); ++position) {
    take({.kind = "queries",
          .cluster = query_clusters[position],
          .member = profiles_[queries_.order[position]].entry.query,
          .distance = gap_before(queries_, position)});
  }
}

}  // namespace coppice::coordinator
