#include "coordinator/placement/rebalance.hpp"

#include <numeric>

#include "base/format.hpp"
#include "base/log.hpp"
#include "coordinator/placement/grid_builder.hpp"
#include "coordinator/placement/relocation.hpp"
#include "coordinator/placement/step_log.hpp"
#include "partition/resize.hpp"

namespace coppice::coordinator {
namespace {

using partition::Placement;
using partition::WorkerId;

partition::Linkage linkage_of(Linkage linkage) {
  if (linkage == Linkage::single) return partition::Linkage::single;
  return linkage == Linkage::complete ? partition::Linkage::complete : partition::Linkage::average;
}

Placement place(const partition::Grid& grid, const RebalanceOptions& options, std::uint32_t workers,
                partition::PlacementSteps& steps) {
  const partition::PlacementOptions placing{
      .workers = workers, .linkage = linkage_of(options.linkage), .steps = &steps};
  if (options.strategy == Strategy::doc) return place_doc(grid.segments(), placing);
  if (options.strategy == Strategy::dclus) return place_dclus(grid.segments(), placing);
  return place_gmx(grid, placing);
}

/// The homes and the assignments as they stand.
Placement present(const Snapshot& snapshot, const GridBuilder& builder,
                  std::span<const QueryProfile> profiles, const Cluster& cluster) {
  Placement placement = partition::present_placement(builder.segments());
  for (std::uint32_t segment = 0; segment < builder.records().size(); ++segment) {
    for (std::uint32_t query = 0; query < profiles.size(); ++query) {
      const Assignments* assignments = snapshot.assignments(profiles[query].entry.query);
      if (assignments == nullptr || !assignments->contains(builder.records()[segment]->id))
        continue;
      partition::AwayCell& cell = placement.away.emplace_back(partition::AwayCell{segment, query});
      for (const worker::Home& site : assignments->at(builder.records()[segment]->id)) {
        cell.workers.push_back(static_cast<WorkerId>(cluster.worker_of(site.store)));
      }
    }
  }
  return placement;
}

/// A report with each worker's rank and `bytes_before`.
PlacementReport begin_report(const Snapshot& snapshot, const Cluster& cluster) {
  PlacementReport report;
  for (int rank = 1; rank <= cluster.workers(); ++rank) report.workers.push_back({rank});
  for (const Segments* held : {&snapshot.segments(), &snapshot.layout().copies}) {
    for (const auto& [id, segment] : *held) {
      for (const storage::StoreId home : segment->homes) {
        report.workers[cluster.worker_of(home)].bytes_before += segment->stored_bytes;
      }
    }
  }
  return report;
}

/// Where there is no load to go by, bytes stand in for it.
void report_loads(PlacementReport& report, std::vector<double> before, std::vector<double> after) {
  const auto sum = [](const std::vector<double>& loads) {
    return std::accumulate(loads.begin(), loads.end(), 0.0);
  };
  if (sum(before) == 0) {
    before.clear();
    after.clear();
    for (const PlacementReport::Worker& worker : report.workers) {
      before.push_back(static_cast<double>(worker.bytes_before));
      after.push_back(static_cast<double>(worker.bytes_after));
    }
  }
  if (sum(before) == 0 || sum(after) == 0) return;
  for (std::size_t worker = 0; worker < report.workers.size(); ++worker) {
    report.workers[worker].load_before = before[worker] / sum(before);
    report.workers[worker].load_after = after[worker] / sum(after);
  }
  report.imbalance_before = partition::imbalance(before);
  report.imbalance_after = partition::imbalance(after);
}

/// Commits moves and copies that were made for an earlier version. Those of a segment that has been
/// dropped or replaced since then hold no document, and the commit makes them garbage.
void commit_relocation(Revision revision, Versions& versions) {
  versions.commit([&](const Snapshot& now) {
    std::erase_if(revision.moved,
                  [&](const auto& move) { return !now.segments().contains(move.first); });
    return std::move(revision);
  });
}

Revision relocate_by_workload(const Snapshot& snapshot, const RebalanceOptions& options,
                              std::span<const QueryProfile> profiles, Cluster& cluster,
                              Versions& versions, PlacementReport& report,
                              std::vector<StepRow>& rows) {
  const auto workers = static_cast<std::uint32_t>(cluster.workers());
  GridBuilder builder(snapshot, cluster);
  const partition::Rates rates = builder.measure_rates(profiles);
  const partition::Grid grid = builder.grid(profiles, rates);
  const Placement before = present(snapshot, builder, profiles, cluster);
  partition::PlacementSteps steps;
  const Placement after = place(grid, options, workers, steps);
  rows = step_rows({options.strategy, builder, profiles, grid, workers, before, after, steps});
  const Relocation relocation(builder.records(), profiles, after, versions);

  report = begin_report(snapshot, cluster);
  relocation.describe(report);
  report_loads(report, estimate_loads(grid, before, workers), estimate_loads(grid, after, workers));
  report.read_rate = rates.read;
  report.join_rate = rates.join;
  report.send_rate = rates.send;
  return options.dry_run ? Revision() : relocation.carry_out(cluster);
}

Revision relocate_by_bytes(const Snapshot& snapshot, Cluster& cluster, Versions& versions,
                           PlacementReport& report) {
  const std::vector<storage::StoreId>& stores = versions.open_stores();
  std::vector<SegmentPtr> records;
  std::vector<partition::Segment> segments;
  for (const auto& [id, record] : snapshot.segments()) {
    // A spare store gets a number past the workers', which makes it a home that goes.
    const auto home =
        static_cast<WorkerId>(std::ranges::find(stores, record->homes.at(0)) - stores.begin());
    segments.push_back({.bytes = record->stored_bytes, .home = home});
    records.push_back(record);
  }
  const Placement after{partition::resize(segments, static_cast<std::uint32_t>(stores.size()))};
  const Relocation relocation(records, {}, after, versions);

  report = begin_report(snapshot, cluster);
  relocation.describe(report);
  report_loads(report, {}, {});
  return relocation.carry_out(cluster);
}

bool uses_spare_stores(const Snapshot& snapshot, const Versions& versions) {
  return std::ranges::any_of(snapshot.state().usage, [&](const auto& entry) {
    return entry.second.segments > 0 &&
           std::ranges::count(versions.open_stores(), entry.first) == 0;
  });
}

}  // namespace

PlacementReport rebalance(const RebalanceOptions& options,
                          std::span<const storage::WorkloadRecord> workload, Cluster& cluster,
                          Versions& versions, const std::filesystem::path& folder,
                          const std::function<void()>& check) {
  PlacementReport report;
  SnapshotPtr snapshot = versions.current();
  const std::vector<QueryProfile> profiles =
      profile_workload(workload, *snapshot, cluster, options.algorithm, check);
  check();
  std::vector<StepRow> steps;
  commit_relocation(
      relocate_by_workload(*snapshot, options, profiles, cluster, versions, report, steps),
      versions);
  snapshot.reset();
  versions.collector().collect();
  if (options.dry_run) return report;
  keep_steps(folder, steps);
  log_event(formatted("rebalance moved {} of the segments", report.moved_segments));
  return report;
}

PlacementReport fit_to_workers(Cluster& cluster, Versions& versions) {
  PlacementReport report;
  commit_relocation(relocate_by_bytes(*versions.current(), cluster, versions, report), versions);
  // A segment that was rewritten in its place meanwhile may still be on a spare store. Only that
  // rest is moved in the writer's turn.
  versions.commit([&](const Snapshot& now) {
    PlacementReport rest;
    Revision revision = uses_spare_stores(now, versions)
                            ? relocate_by_bytes(now, cluster, versions, rest)
                            : Revision();
    revision.drop_spare_stores = true;
    return revision;
  });
  versions.collector().collect();
  log_event(formatted("resize moved {} of the segments", report.moved_segments));
  return report;
}

}  // namespace coppice::coordinator
