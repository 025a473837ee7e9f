#include "coordinator/catalog/snapshot_editor.hpp"

#include <algorithm>

#include "base/format.hpp"

namespace coppice::coordinator {
namespace {

using storage::CollectionId;
using storage::kAllCollections;
using storage::KeyRun;

/// What one collection has left in one range of a segment.
struct LiveRuns {
  std::uint32_t documents = 0;
  std::vector<KeyRun> runs;
};

std::map<worker::ManifestKey, LiveRuns> live_runs(const storage::SegmentContents& contents) {
  std::map<worker::ManifestKey, LiveRuns> found;
  worker::Position position{.slice = contents.slice};
  for (const KeyRun& run : storage::decode_key_runs(contents.key_runs)) {
    if (run.starts_range) position.document = run.first;
    const std::uint32_t live = run.count - contents.removed.count_among(run.ordinal, run.count);
    if (live == 0) continue;
    for (const CollectionId collection : {kAllCollections, run.collection}) {
      LiveRuns& sum = found[{collection, position}];
      sum.documents += live;
      sum.runs.push_back(run);
    }
  }
  return found;
}

storage::OrdinalSet live_ordinals(const LiveRuns& live, const storage::OrdinalSet& removed) {
  storage::OrdinalSet ordinals;
  for (const KeyRun& run : live.runs) ordinals.add(run.ordinal, run.count);
  ordinals.subtract(removed);
  return ordinals;
}

/// Whether a slice starts and ends as its number says that it should.
bool fits_its_place(const storage::SegmentContents& contents) {
  return (contents.slice == 0) == (contents.first_label == 0) &&
         (contents.slice + 1 == contents.slices) == contents.open_rights.empty();
}

template <typename Changes>
void apply_changes(const Changes& changes, PathTotals& totals) {
  for (const auto& [place, paths] : changes) {
    for (const auto& [path, change] : paths) {
      if ((change.nodes | change.parents | change.inherited | change.in_slices | change.cut_size) ==
          0) {
        continue;
      }
      const PathKey key{place.first, path, place.second};
      PathCounts sum = change;
      if (const PathCounts* before = totals.find(key)) sum.add(*before, 1);
      if (sum.nodes == 0) {
        totals.erase(key);
      } else {
        totals.set(key, sum);
      }
    }
  }
}

}  // namespace

/// What follows from a segment's record. It is worked out again when the segment is dropped, since
/// keeping it would take more memory than the record.
struct SnapshotEditor::Description {
  std::map<worker::ManifestKey, LiveRuns> live;
  CountedPaths paths;
  /// The paths with the counts of one collection, or of all, where those have been taken.
  std::map<CollectionId, CountedPaths> recounted;
  CountedPaths outline;
  std::uint32_t documents = 0;
  bool by_path = true;
  std::string damage;

  const CountedPaths& paths_in(CollectionId collection) const {
    const auto found = recounted.find(collection);
    return found == recounted.end() ? paths : found->second;
  }

  void take(const storage::LiveCounts& counts) {
    for (const auto& [collection, classes] : counts) {
      const auto range = live.lower_bound({collection});
      if (range == live.end() || range->first.collection != collection) continue;
      for (const CollectionId sum : {kAllCollections, collection}) {
        CountedPaths& own = recounted[sum];
        own.resize(paths.size());
        for (std::size_t id = 0; id < paths.size(); ++id) {
          own[id].first = paths[id].first;
          own[id].second.add({classes[id].nodes, classes[id].parents}, 1);
        }
      }
    }
  }
};

SnapshotEditor::SnapshotEditor(SnapshotState state, PathRegistry& registry, const Cluster& cluster)
    : state_(std::move(state)), registry_(&registry), cluster_(&cluster) {
  state_.manifests.resize(cluster.workers());
}

SnapshotEditor::Description SnapshotEditor::describe(const Segment& segment) {
  if (segment.format > storage::kSegmentFormat) {
    throw Error(ErrorCode::unsupported,
                formatted("segment {} has format {}, and this Coppice knows formats up to {}",
                          number_of(segment.id), segment.format, storage::kSegmentFormat),
                "Open the database with the newer Coppice that wrote it.");
  }
  Description description{live_runs(segment.contents)};
  try {
    const storage::Directory directory = storage::read_directory(segment.directory);
    description.paths = registry_->paths_of(directory);
    description.outline = registry_->outline_of(directory);
    description.documents = directory.documents();
    description.by_path = directory.summary.by_path;
    description.take(
        storage::decode_live_counts(segment.contents.live_counts, description.paths.size()));
  } catch (const Error& error) {
    // The cluster must start even so, or nothing could repair it.
    if (error.code() != ErrorCode::damaged) throw;
    description.damage = error.what();
  }
  return description;
}

SegmentPtr SnapshotEditor::add(Segment segment) {
  COPPICE_ASSERT(!state_.segments.contains(segment.id));
  const Description description = describe(segment);
  const storage::SegmentContents& contents = segment.contents;
  std::string paths;
  for (const auto& [path, counts] : description.paths) {
    put_varint(paths, path);
    put_varint(paths, counts.nodes);
  }

  segment.documents = description.documents;
  segment.damage = description.damage;
  segment.live_documents = 0;
  segment.ranges.clear();
  segment.collections.clear();
  for (const auto& [key, live] : description.live) {
    if (key.collection == kAllCollections) {
      segment.live_documents += live.documents;
      segment.ranges.push_back(key.position.document);
    } else if (segment.collections.empty() || segment.collections.back() != key.collection) {
      segment.collections.push_back(key.collection);
    }
    const bool has_all = live.documents == segment.documents;
    state_.manifests[worker_of(segment)].set(
        key, std::make_shared<const worker::ManifestEntry>(worker::ManifestEntry{
                 key,
                 {segment.homes.at(0), segment.id},
                 has_all ? storage::OrdinalSet() : live_ordinals(live, contents.removed),
                 contents.is_slice(),
                 contents.first_label,
                 contents.open_rights,
                 paths}));
  }
  segment.is_overcounted =
      segment.damage.empty() &&
      (description.paths_in(kAllCollections).at(0).second.nodes != segment.live_documents ||
       (segment.collections.size() > 1 && description.recounted.empty()));
  sum_up(segment, description, 1);
  return hold(std::move(segment));
}

SegmentPtr SnapshotEditor::apply(const storage::RemovalRecord& removal) {
  Segment segment = *state_.segments.at(removal.segment);
  segment.contents.live_bytes = removal.live_bytes;
  segment.contents.removed = removal.removed;
  if (segment.ranges.size() > 1 || segment.collections.size() > 1) {
    drop(segment.id);
    return add(std::move(segment));
  }
  // Its entries and its sums of paths all stay, so its directory need not be read.
  const std::uint32_t before = segment.live_documents;
  worker::Manifest& manifest = state_.manifests[worker_of(segment)];
  for (const auto& [key, live] : live_runs(segment.contents)) {
    worker::ManifestEntry entry = *manifest.at(key);
    entry.ordinals = live_ordinals(live, removal.removed);
    manifest.set(key, std::make_shared<const worker::ManifestEntry>(std::move(entry)));
    collection(key.collection).held_documents -= before - live.documents;
    segment.live_documents = live.documents;
  }
  segment.is_overcounted = segment.damage.empty();
  return hold(std::move(segment));
}

SegmentPtr SnapshotEditor::hold(Segment segment) {
  SegmentPtr held = std::make_shared<const Segment>(std::move(segment));
  state_.segments.set(held->id, held);
  for (const auto key : held->ranges) state_.order.set({key, held->contents.slice}, held);
  return held;
}

void SnapshotEditor::drop(storage::SegmentId id) {
  const SegmentPtr segment = state_.segments.at(id);
  const Description description = describe(*segment);
  sum_up(*segment, description, -1);
  for (const auto& [key, live] : description.live) state_.manifests[worker_of(*segment)].erase(key);
  for (const auto key : segment->ranges) state_.order.erase({key, segment->contents.slice});
  state_.segments.erase(id);
}

void SnapshotEditor::sum_up(const Segment& segment, const Description& description, int times) {
  const auto factor = static_cast<std::uint64_t>(times);
  for (const storage::StoreId home : segment.homes) {
    StoreUsage& usage = state_.usage[home];
    usage.segments += factor;
    usage.bytes += factor * segment.stored_bytes;
    if (home == segment.homes.front()) usage.first_bytes += factor * segment.stored_bytes;
  }
  if (segment.format < storage::kSegmentFormat) state_.old_segments += factor;

  const storage::SegmentContents& contents = segment.contents;
  std::optional<CollectionId> previous;
  for (const auto& [key, live] : description.live) {
    CollectionState& sums = collection(key.collection);
    if (contents.slice == 0) sums.held_documents += factor * live.documents;
    if (std::exchange(previous, key.collection) == key.collection) continue;

    // The first slice announces them all, and each that is in order answers for itself.
    const std::int64_t announced = contents.slice == 0 ? contents.slices : 0;
    sums.missing_slices += times * (announced - (fits_its_place(contents) ? 1 : 0));
    sums.damaged_segments += description.damage.empty() ? 0 : times;
    sums.segments_by_name += description.by_path ? 0 : times;
    auto& paths = path_changes_[{key.collection, worker_of(segment)}];
    for (const auto& [path, counts] : description.paths_in(key.collection)) {
      paths[path].add(counts, times);
    }
    auto& outline = outline_changes_[{key.collection, 0}];
    for (const auto& [path, counts] : description.outline) outline[path].add(counts, times);
  }
}

CollectionId SnapshotEditor::collection_named(const std::string& name) {
  if (const CollectionId* known = state_.collection_ids.find(name)) return *known;
  const CollectionId id = state_.next.collection;
  state_.next.collection = CollectionId{number_of(id) + 1};
  add_collection({id, name});
  return id;
}

void SnapshotEditor::add_collection(const storage::CollectionRecord& record) {
  state_.collection_ids.set(record.name, record.id);
  CollectionState& own = collection(record.id);
  own.name = record.name;
  own.record_options = record.record_options;
  own.layers = record.layers;
  for (const CollectionId id : {kAllCollections, record.id}) {
    collection(id).documents += record.documents;
    collection(id).source_bytes += record.source_bytes;
  }
}

void SnapshotEditor::count(const storage::DocumentRun& run, int times) {
  counted_.insert(run.collection);
  for (const CollectionId id : {kAllCollections, run.collection}) {
    collection(id).documents += static_cast<std::uint64_t>(times) * run.count;
    collection(id).source_bytes += static_cast<std::uint64_t>(times) * run.source_bytes;
  }
}

storage::CollectionRecord& SnapshotEditor::alter(CollectionId id) {
  counted_.insert(id);
  return collection(id);
}

std::vector<storage::CollectionRecord> SnapshotEditor::counted_collections() const {
  std::vector<storage::CollectionRecord> records;
  records.reserve(counted_.size());
  for (const CollectionId id : counted_) records.push_back(collections_.at(id));
  return records;
}

SnapshotState SnapshotEditor::finish() && {
  apply_changes(path_changes_, state_.paths);
  apply_changes(outline_changes_, state_.outlines);
  for (const auto& [id, changed] : collections_) {
    std::erase(state_.keyed_collections, id);
    if (changed.record_options.is_keyed()) state_.keyed_collections.push_back(id);
    if (changed.exists() || changed.held_documents > 0) {
      state_.collections.set(id, changed);
      continue;
    }
    state_.collections.erase(id);
    if (id != kAllCollections) state_.collection_ids.erase(changed.name);
  }
  return std::move(state_);
}

CollectionState& SnapshotEditor::collection(CollectionId id) {
  const auto [entry, added] = collections_.try_emplace(id, CollectionState{{id}});
  if (const CollectionState* before = added ? state_.collections.find(id) : nullptr) {
    entry->second = *before;
  }
  return entry->second;
}

std::uint32_t SnapshotEditor::worker_of(const Segment& segment) const {
  return cluster_->worker_of(segment.homes.at(0));
}

}  // namespace coppice::coordinator
