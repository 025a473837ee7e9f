#include "coordinator/catalog/snapshot.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/nearest.hpp"
#include "coordinator/catalog/consistency.hpp"

namespace coppice::coordinator {

using storage::CollectionId;
using storage::DocumentPart;
using storage::DocumentRun;
using storage::kAllCollections;

const Assignments* Snapshot::assignments(const std::string& query) const {
  const auto found = layout().by_query.find(query);
  return found == layout().by_query.end() ? nullptr : &found->second;
}

CollectionState Snapshot::totals() const {
  const CollectionState* all = state_.collections.find(kAllCollections);
  return all == nullptr ? CollectionState() : *all;
}

CollectionId Snapshot::collection_id(const Collection& collection) const {
  if (!collection) return kAllCollections;
  if (const CollectionId* id = state_.collection_ids.find(*collection)) return *id;
  std::vector<std::string> known;
  for (const auto& [name, id] : state_.collection_ids) known.push_back(name);
  const std::string meant = suggestion(*collection, known);
  throw Error(ErrorCode::not_found, formatted("there is no collection named '{}'", *collection),
              meant + (meant.empty() ? "" : " ") + "`coppice collections` shows them all.");
}

std::string Snapshot::collection_name(CollectionId id) const {
  const CollectionState* collection = state_.collections.find(id);
  return collection == nullptr ? std::string() : collection->name;
}

std::vector<SegmentPtr> Snapshot::segments_at(storage::DocumentId key) const {
  const auto* last = state_.order.before({key + 1});
  if (last == nullptr) return {};
  if (!last->second->contents.is_slice()) return {last->second};
  std::vector<SegmentPtr> slices;
  for (auto slice = state_.order.lower_bound({key});
       slice != state_.order.end() && slice->first.document == key; ++slice) {
    slices.push_back(slice->second);
  }
  return slices;
}

void Snapshot::for_each_run(storage::RowQuery query,
                            const std::function<bool(const DocumentRun&)>& take) const {
  query.version = version();
  const std::vector<CollectionId>& keyed = state_.keyed_collections;
  query.with_sizes = query.with_sizes || (query.collection == kAllCollections
                                              ? !keyed.empty()
                                              : std::ranges::count(keyed, query.collection) > 0);
  Locator locator(*this);
  for (std::vector<DocumentRun> runs; !(runs = catalog_->rows(query)).empty();) {
    for (const DocumentRun& run : runs) {
      if (!(run.is_keyed() ? std::ranges::all_of(locator.live_parts(run), std::cref(take))
                           : take(run)))
        return;
    }
    query.from = runs.back().first + 1;
  }
}

const Corpus& Snapshot::corpus(const Collection& collection) const {
  const CollectionId id = collection_id(collection);
  if (const CollectionState* sums = state_.collections.find(id)) require_whole(*sums);
  const Lock lock(mutex_);
  return corpora_.try_emplace(id, state_, id, *registry_).first->second;
}

void Snapshot::require_whole(const CollectionState& collection) const {
  if (collection.damaged_segments > 0) {
    for (const auto& [id, segment] : segments()) {
      if (collection.id == kAllCollections ||
          std::ranges::binary_search(segment->collections, collection.id)) {
        require_directory(*segment);
      }
    }
  }
  if (collection.held_documents == collection.documents && collection.missing_slices == 0) return;
  Locator locator(*this);
  for_each_run({.collection = collection.id},
               [&](const DocumentRun& run) { return !locator.whole_parts_of(run).empty(); });
  throw Error(ErrorCode::damaged, "the catalog's segments hold documents that it does not list",
              "Restore a backup.");
}

std::vector<DocumentPart> Locator::parts_of(const DocumentRun& run) {
  const std::vector<SegmentPtr> segments = snapshot_->segments_at(run.first);
  std::vector<DocumentPart> parts;
  for (const SegmentPtr& segment : segments) {
    const storage::SegmentContents& contents = segment->contents;
    const storage::KeyRun* keys = key_run_in(segment, run.first);
    if (keys == nullptr || keys->collection != run.collection ||
        run.first - keys->first + run.count > keys->count || contents.slices != segments.size()) {
      return {};
    }
    const auto ordinal = static_cast<std::uint32_t>(keys->ordinal + (run.first - keys->first));
    if (contents.removed.count_among(ordinal, run.count) > 0) return {};
    parts.push_back({segment->id, ordinal, contents.first_label, contents.open_rights});
  }
  return is_whole(parts) ? parts : std::vector<DocumentPart>();
}

std::vector<DocumentPart> Locator::whole_parts_of(const DocumentRun& run) {
  std::vector<DocumentPart> parts = parts_of(run);
  if (!parts.empty()) return parts;
  throw Error(ErrorCode::damaged, formatted("the catalog lacks a part of '{}'", run.name(0)),
              "Load that document again, remove it, or restore a backup.");
}

bool Locator::is_live(storage::DocumentId key) {
  const auto* range = snapshot_->state().order.before({key + 1});
  const storage::KeyRun* keys = range == nullptr ? nullptr : key_run_in(range->second, key);
  return keys != nullptr && !decoded_->contents.removed.contains(
                                static_cast<std::uint32_t>(keys->ordinal + (key - keys->first)));
}

std::vector<DocumentRun> Locator::live_parts(const DocumentRun& run) {
  std::vector<std::uint32_t> bounds;
  for (std::uint32_t index = 0; index < run.count; ++index) {
    if (is_live(run.first + index) != (bounds.size() % 2 == 1)) bounds.push_back(index);
  }
  std::vector<DocumentRun> parts = run.split(bounds);
  std::vector<DocumentRun> live;
  for (std::size_t at = 1; at < parts.size(); at += 2) live.push_back(std::move(parts[at]));
  return live;
}

const storage::KeyRun* Locator::key_run_in(const SegmentPtr& segment, storage::DocumentId key) {
  if (decoded_ != segment) {
    runs_ = storage::decode_key_runs(segment->contents.key_runs);
    decoded_ = segment;
  }
  return find_key_run(runs_, key);
}

void require_directory(const Segment& segment) {
  if (segment.damage.empty()) return;
  throw Error(ErrorCode::damaged,
              formatted("the catalog's record of segment {} is damaged: {}", number_of(segment.id),
                        segment.damage),
              "Run `coppice repair`.");
}

}  // namespace coppice::coordinator
