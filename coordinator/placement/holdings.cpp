#include "coordinator/placement/holdings.hpp"

#include <map>

namespace coppice::coordinator {

void list_holdings(const Snapshot& snapshot, const Snapshot::Collection& collection,
                   const Cluster& cluster, const RowSink<HoldingRow>& take) {
  std::map<storage::SegmentId, std::vector<storage::CopyRecord>> copies;
  for (const storage::CopyRecord& copy : snapshot.layout().layout.copies) {
    copies[copy.original].push_back(copy);
  }
  const auto list_run = [&](const storage::DocumentRun& run) {
    HoldingRow row{.collection = snapshot.collection_name(run.collection),
                   .document = run.name(0),
                   .last_document = run.name(run.count - 1),
                   .documents = run.count};
    const auto held_by = [&](storage::StoreId store, std::string_view role, std::uint64_t bytes) {
      const transport::Rank rank = cluster.rank_of(store);
      row.rank = number_of(rank);
      row.host = cluster.info(rank).host;
      row.role = role;
      row.segment_bytes = bytes;
      take(row);
    };
    for (const SegmentPtr& segment : snapshot.segments_at(run.first)) {
      row.segment = number_of(segment->id);
      row.slice = segment->contents.slice + 1;
      row.slices = segment->contents.slices;
      for (const storage::StoreId store : segment->homes) {
        held_by(store, store == segment->homes.front() ? "home" : "replica", segment->stored_bytes);
      }
      const auto copied = copies.find(segment->id);
      if (copied == copies.end()) continue;
      for (const storage::CopyRecord& copy : copied->second) {
        held_by(copy.store, "copy", copy.stored_bytes);
      }
    }
    return true;
  };
  snapshot.for_each_run({.collection = snapshot.collection_id(collection)}, list_run);
}

}  // namespace coppice::coordinator
