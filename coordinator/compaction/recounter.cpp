#include "coordinator/compaction/recounter.hpp"

#include "base/format.hpp"
#include "base/log.hpp"
#include "coordinator/catalog/redundancy.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "storage/segment/open_segment.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::chrono::milliseconds kPauseInRemovals{900};
constexpr std::chrono::seconds kLongestOvercount{60};
constexpr std::size_t kRecountsPerCommit = 32;

/// The segment that has this key, if its counts are too high.
SegmentPtr overcounted_at(const Snapshot& snapshot, storage::DocumentId key) {
  const auto* range = snapshot.state().order.before({key + 1});
  return range != nullptr && range->second->is_overcounted ? range->second : nullptr;
}

/// It reads the segment's structure, and none of its values.
storage::LiveCounts count_live_nodes(const Segment& segment, Cluster& cluster) {
  ReplicaReader source(cluster, segment);
  storage::Cache no_cache(0);
  const std::unique_ptr<storage::Tree> tree = storage::open_segment(no_cache, source, segment.id);
  const storage::NodeTable& table = tree->nodes();
  const storage::Summary& summary = tree->summary();
  // On one path, the children of a parent all come before those of the next.
  std::vector<storage::NodeId> last_parents(summary.classes.size(), storage::kNone);
  storage::LiveCounts counts;
  for (const storage::KeyRun& run : storage::decode_key_runs(segment.contents.key_runs)) {
    ByteReader::require(std::size_t{run.ordinal} + run.count <= table.roots.size());
    std::vector<storage::ClassCount>& classes = counts[run.collection];
    classes.resize(summary.classes.size());
    for (std::uint32_t ordinal = run.ordinal; ordinal < run.ordinal + run.count; ++ordinal) {
      if (segment.contents.removed.contains(ordinal)) continue;
      const storage::NodeId root = table.roots[ordinal];
      for (storage::NodeId node = root; node <= table.right[root]; ++node) {
        const storage::ClassId id = table.node_class[node];
        const storage::NodeId parent = table.parent[node];
        ++classes[id].nodes;
        if (summary.by_path && std::exchange(last_parents[id], parent) != parent) {
          ++classes[id].parents;
        }
      }
    }
  }
  return counts;
}

}  // namespace

Recounter::Recounter(Cluster& cluster, Versions& versions)
    : cluster_(&cluster), versions_(&versions) {
  const SnapshotPtr snapshot = versions.current();
  for (const auto& [id, segment] : snapshot->segments()) {
    if (segment->is_overcounted) notice(segment->ranges);
  }
}

void Recounter::notice(std::span<const storage::DocumentId> touched) {
  const SnapshotPtr snapshot = versions_->current();
  const Clock::time_point now = Clock::now();
  const Lock lock(mutex_);
  for (const storage::DocumentId key : touched) {
    if (!overcounted_at(*snapshot, key)) continue;
    if (waiting_.empty()) first_noticed_ = now;
    last_noticed_ = now;
    waiting_.insert(key);
  }
}

bool Recounter::has_work() const {
  const Lock lock(mutex_);
  return !waiting_.empty();
}

void Recounter::work(bool is_patient, const Cancellation& cancellation) {
  for (std::vector<storage::DocumentId> keys; !(keys = next_keys(is_patient)).empty();) {
    try {
      recount(keys, cancellation);
    } catch (const Error&) {
      notice(keys);
      throw;
    }
  }
}

std::vector<storage::DocumentId> Recounter::next_keys(bool is_patient) {
  const Clock::time_point now = Clock::now();
  const Lock lock(mutex_);
  if (is_patient &&
      now < std::min(last_noticed_ + kPauseInRemovals, first_noticed_ + kLongestOvercount)) {
    return {};
  }
  const auto end = std::ranges::next(waiting_.begin(), kRecountsPerCommit, waiting_.end());
  std::vector<storage::DocumentId> keys(waiting_.begin(), end);
  waiting_.erase(waiting_.begin(), end);
  return keys;
}

void Recounter::recount(std::span<const storage::DocumentId> keys,
                        const Cancellation& cancellation) {
  std::map<storage::SegmentId, std::string> counts;
  for (const storage::DocumentId key : keys) {
    cancellation.check();
    const SegmentPtr segment = overcounted_at(*versions_->current(), key);
    // One with no sound home waits for its repair, or for the next start.
    if (!segment || counts.contains(segment->id) ||
        sound_homes(*segment, cluster_->replicas()).empty()) {
      continue;
    }
    try {
      counts[segment->id] = storage::encode_live_counts(count_live_nodes(*segment, *cluster_));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::damaged) throw;
      log_event(formatted("segment {} was not counted: {}", number_of(segment->id), error.what()));
    }
  }
  if (counts.empty()) return;
  // A removal since the counting has put its segment among the waiting ones again.
  versions_->commit([&](const Snapshot& now) {
    std::erase_if(counts, [&](const auto& entry) { return !now.segments().contains(entry.first); });
    return Revision{.recounted = std::move(counts)};
  });
}

}  // namespace coppice::coordinator
