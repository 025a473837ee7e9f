#include "coordinator/placement/relocation.hpp"

#include <set>

#include "coordinator/placement/copies.hpp"
#include "storage/segment/block.hpp"

namespace coppice::coordinator {
namespace {

using partition::WorkerId;
using storage::SegmentId;

std::vector<std::string> read_whole(const storage::SegmentRecord& segment, Cluster& cluster) {
  const std::uint32_t count = storage::read_directory(segment.directory).blocks();
  std::vector<std::string> blocks = cluster.store(segment.homes.at(0)).read(segment.id, 0, count);
  for (const std::string& block : blocks) storage::verify_block(block);
  return blocks;
}

/// Blocks keep their numbers in a copy, so those left out are stored empty.
std::vector<std::string> only(const std::vector<std::string>& blocks,
                              const std::vector<bool>& needed) {
  std::vector<std::string> kept(blocks.size());
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    if (needed[block]) kept[block] = blocks[block];
  }
  return kept;
}

void move_documents(const Snapshot& snapshot, const std::map<SegmentId, SegmentId>& moved,
                    Revision& revision) {
  for (const DocumentPtr& document : snapshot.documents()) {
    const auto was_moved = [&](const storage::DocumentPart& part) {
      return moved.contains(part.segment);
    };
    if (std::ranges::none_of(document->parts, was_moved)) continue;
    revision.dropped.push_back(document);
    for (storage::DocumentPart& part : revision.added.emplace_back(*document).parts) {
      if (was_moved(part)) part.segment = moved.at(part.segment);
    }
  }
}

}  // namespace

Relocation::Relocation(std::span<const SegmentPtr> records, std::span<const QueryProfile> profiles,
                       std::span<const WorkerId> present_homes,
                       const partition::Placement& placement)
    : records_(records),
      profiles_(profiles),
      present_homes_(present_homes),
      placement_(&placement),
      copies_(records.size()) {
  std::optional<std::uint32_t> read;
  storage::Directory directory;
  for (const partition::AwayCell& cell : placement.away) {
    if (read != cell.segment) directory = storage::read_directory(records[cell.segment]->directory);
    read = cell.segment;
    for (const WorkerId worker : cell.workers) {
      if (worker == placement.homes[cell.segment]) continue;
      mark_needed_blocks(*profiles[cell.query].plan, directory, copies_[cell.segment][worker]);
    }
  }
}

void Relocation::describe(PlacementReport& report) const {
  for (std::size_t segment = 0; segment < records_.size(); ++segment) {
    const std::uint64_t bytes = records_[segment]->stored_bytes;
    report.workers[placement_->homes[segment]].bytes_after += bytes;
    if (moves(segment)) {
      ++report.moved_segments;
      report.moved_bytes += bytes;
    }
    for (const auto& [worker, needed] : copies_[segment]) {
      const std::uint64_t copied = estimate_stored_bytes(
          storage::read_directory(records_[segment]->directory), needed, bytes);
      ++report.copies;
      report.copied_bytes += copied;
      report.workers[worker].bytes_after += copied;
    }
  }
  std::set<std::uint32_t> split;
  for (const partition::AwayCell& cell : placement_->away) {
    if (cell.by_paths()) split.insert(cell.query);
  }
  report.split_queries = split.size();
}

Revision Relocation::carry_out(const Snapshot& snapshot, Cluster& cluster,
                               Versions& versions) const {
  Placer placer(cluster, versions);
  const std::vector<storage::StoreId>& stores = versions.open_stores();
  std::map<SegmentId, SegmentId> moved;
  std::map<SegmentId, SegmentId> originals;  // of the copies
  std::vector<std::map<WorkerId, SegmentId>> sites(records_.size());
  for (std::size_t segment = 0; segment < records_.size(); ++segment) {
    const storage::SegmentRecord& record = *records_[segment];
    const WorkerId home = placement_->homes[segment];
    SegmentId& id = sites[segment][home] = record.id;
    if (!moves(segment) && copies_[segment].empty()) continue;
    const std::vector<std::string> blocks = read_whole(record, cluster);
    if (moves(segment))
      id = moved[record.id] = placer.add_to(stores[home], blocks, record.source_bytes);
    for (const auto& [worker, needed] : copies_[segment]) {
      originals[sites[segment][worker] = placer.add_to(stores[worker], only(blocks, needed), 0)] =
          id;
    }
  }

  Revision revision{.layout = LeasedLayout()};
  for (SegmentPtr& stored : placer.finish()) {
    if (const auto original = originals.find(stored->id); original != originals.end()) {
      revision.layout->layout.copies.push_back(
          {stored->id, original->second, stored->homes[0], stored->stored_bytes});
      revision.layout->copies.emplace(original->first, std::move(stored));
    } else {
      revision.stored.push_back(std::move(stored));
    }
  }
  for (const partition::AwayCell& cell : placement_->away) {
    const std::map<WorkerId, SegmentId>& held = sites[cell.segment];
    storage::RouteRecord& route = revision.layout->layout.routes.emplace_back(storage::RouteRecord{
        profiles_[cell.query].entry.query, held.at(placement_->homes[cell.segment])});
    for (const WorkerId worker : cell.workers) route.sites.push_back(held.at(worker));
  }
  move_documents(snapshot, moved, revision);
  return revision;
}

}  // namespace coppice::coordinator
