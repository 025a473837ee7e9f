#include "coordinator/catalog/placer.hpp"

#include <algorithm>
#include <utility>

namespace coppice::coordinator {
namespace {

/// Each batch is one transaction of its store.
constexpr std::uint64_t kBatchBytes = std::uint64_t{2} << 20;

}  // namespace

Placer::Placer(Cluster& cluster, Versions& versions) : cluster_(&cluster), versions_(&versions) {
  for (const storage::StoreId store : versions.open_stores()) lanes_[store];
  const SnapshotPtr snapshot = versions.current();
  for (const auto& [id, segment] : snapshot->segments()) {
    for (const storage::StoreId home : segment->homes) {
      const auto lane = lanes_.find(home);
      if (lane != lanes_.end()) lane->second.stored_bytes += segment->stored_bytes;
    }
  }
}

Placer::~Placer() {
  lanes_.clear();  // waits for the writes
  for (const SegmentPtr& segment : segments_) versions_->collector().retire(segment);
}

storage::SegmentId Placer::add(std::vector<std::string> blocks, std::uint64_t source_bytes) {
  const auto emptiest = std::ranges::min_element(
      lanes_, {}, [](const auto& candidate) { return candidate.second.stored_bytes; });
  return add_to(emptiest->first, std::move(blocks), source_bytes);
}

storage::SegmentId Placer::add_to(storage::StoreId store, std::vector<std::string> blocks,
                                  std::uint64_t source_bytes) {
  Lane& lane = lanes_.at(store);
  std::uint64_t bytes = 0;
  for (const std::string& block : blocks) bytes += block.size();
  const storage::SegmentId id = versions_->new_segment_id();
  segments_.push_back(std::make_shared<const storage::SegmentRecord>(
      storage::SegmentRecord{id, {store}, bytes, source_bytes, blocks.at(0)}));
  lane.batch.push_back({id, std::move(blocks)});
  lane.stored_bytes += bytes;
  lane.batch_bytes += bytes;
  if (lane.batch_bytes >= kBatchBytes) flush(store, lane);
  return id;
}

std::vector<SegmentPtr> Placer::finish() {
  for (auto& [store, lane] : lanes_) {
    if (!lane.batch.empty()) flush(store, lane);
  }
  for (auto& [store, lane] : lanes_) {
    if (lane.writing.valid()) lane.writing.get();
  }
  return std::exchange(segments_, {});
}

void Placer::flush(storage::StoreId store, Lane& lane) {
  if (lane.writing.valid()) lane.writing.get();
  lane.writing = std::async(std::launch::async,
                            [target = &cluster_->store(store),
                             batch = std::exchange(lane.batch, {})] { target->write(batch); });
  lane.batch_bytes = 0;
}

}  // namespace coppice::coordinator
