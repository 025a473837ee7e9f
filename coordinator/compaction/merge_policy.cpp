#include "coordinator/compaction/merge_policy.hpp"

#include <algorithm>
#include <bit>

#include "coordinator/catalog/redundancy.hpp"
#include "storage/segment/block.hpp"

namespace coppice::coordinator {
namespace {

using Neighbours = std::span<const SegmentPtr>;

/// So many segments of one collection make a merge. Each tier is this many times the one below.
constexpr std::size_t kMergeWidth = 8;
/// A segment of several collections slows the queries of each, so it takes more to make one.
constexpr std::size_t kMixedMergeWidth = 32;
constexpr std::size_t kMostMerged = 64;
constexpr std::size_t kMostCollections = 16;
/// How far the search for small neighbours goes to each side.
constexpr std::size_t kMostNeighbours = 256;

/// Entities can make a segment larger than its source.
std::uint64_t merge_size(const Segment& segment) {
  return std::max(segment.contents.live_bytes, segment.stored_bytes);
}

int tier_of(const SegmentPtr& segment) {
  return static_cast<int>(std::bit_width(merge_size(*segment))) / std::countr_zero(kMergeWidth);
}

/// The longest start of `window` that fits one segment, or nothing if merging it gains too little.
Neighbours fitting_start(Neighbours window) {
  std::set<storage::CollectionId> collections;
  std::uint64_t bytes = 0;
  std::size_t count = 0;
  std::size_t mixed = 0;
  for (; count < std::min(window.size(), kMostMerged); ++count) {
    const Segment& segment = *window[count];
    bytes += merge_size(segment);
    collections.insert(segment.collections.begin(), segment.collections.end());
    if (bytes > segment.contents.target_bytes || collections.size() > kMostCollections) break;
    mixed = collections.size();
  }
  return window.first(count >= 2 * mixed ? count : 0);
}

/// Divides the neighbours into windows, each of which ends with the last segment of the highest
/// tier that is left, and takes the first that is `width` long. A small segment between larger ones
/// is thus merged with them, and fewer than `width` are left of each tier.
Neighbours choose_by_tiers(Neighbours neighbours, std::size_t width) {
  while (neighbours.size() >= width) {
    const auto highest =
        std::ranges::max_element(neighbours.rbegin(), neighbours.rend(), {}, tier_of);
    const Neighbours window(neighbours.begin(), highest.base());
    if (window.size() >= width) {
      if (const Neighbours chosen = fitting_start(window); !chosen.empty()) return chosen;
    }
    neighbours = neighbours.subspan(window.size());
  }
  return {};
}

Neighbours choose_among(Neighbours neighbours) {
  for (Neighbours rest = neighbours; !rest.empty();) {
    const auto end = std::ranges::find_if(
        rest, [&](const SegmentPtr& other) { return other->collections != rest[0]->collections; });
    const Neighbours chosen = choose_by_tiers({rest.begin(), end}, kMergeWidth);
    if (!chosen.empty()) return chosen;
    rest = {end, rest.end()};
  }
  return choose_by_tiers(neighbours, kMixedMergeWidth);
}

}  // namespace

MergePolicy::Choice MergePolicy::choose(storage::DocumentId key) const {
  const auto* range = snapshot_->state().order.before({key + 1});
  if (range == nullptr) return {{}, key};
  if (needs_repacking(*range->second)) return {repacked_together(range->first)};
  if (!is_small(*range->second)) return {{}, key};

  const std::vector<SegmentPtr> neighbours = small_neighbours(range->first);
  const Neighbours chosen = choose_among(neighbours);
  return {{chosen.begin(), chosen.end()}, std::max(key, neighbours.back()->ranges[0])};
}

bool MergePolicy::can_rewrite(const Segment& segment) const {
  return !segment.contents.is_slice() && segment.damage.empty() && segment.live_documents > 0 &&
         !sound_homes(segment, *replicas_).empty();
}

bool MergePolicy::needs_repacking(const Segment& segment) const {
  const storage::SegmentContents& contents = segment.contents;
  // Merely opening an old database rewrites nothing.
  if (segment.format < storage::kSegmentFormat && contents.removed.empty()) return false;
  // The sizes of documents that share a file are approximate, so their number counts too.
  const bool is_quarter_dead =
      4 * std::uint64_t{segment.live_documents} <= 3 * std::uint64_t{segment.documents} ||
      4 * contents.live_bytes <= 3 * contents.source_bytes;
  return segment.live_documents < segment.documents && is_quarter_dead && can_rewrite(segment);
}

bool MergePolicy::can_join_others(const Segment& segment) const {
  // A merge would drop GMX's copies of it.
  return segment.ranges.size() == 1 && !snapshot_->layout().originals.contains(segment.id);
}

bool MergePolicy::is_small(const Segment& segment) const {
  return merge_size(segment) < segment.contents.target_bytes / 4 &&
         segment.format == storage::kSegmentFormat && can_join_others(segment) &&
         !needs_repacking(segment) && can_rewrite(segment);
}

/// The segment at `position`, which needs repacking, and as many of its neighbours as fit one
/// segment with it. Repacked alone each time, segments would dwindle and their number would grow.
std::vector<SegmentPtr> MergePolicy::repacked_together(worker::Position position) const {
  const auto& order = snapshot_->state().order;
  std::vector<SegmentPtr> chosen = {order.at(position)};
  const Segment& first = *chosen[0];
  if (!can_join_others(first)) return chosen;
  const std::uint64_t target = first.contents.target_bytes;
  std::uint64_t bytes = first.contents.live_bytes;
  const auto joins = [&](const Segment& other) {
    const bool may_be_rewritten =
        other.format == storage::kSegmentFormat ? can_rewrite(other) : needs_repacking(other);
    if (!may_be_rewritten || !can_join_others(other) || other.collections != first.collections ||
        other.contents.target_bytes != target || chosen.size() == kMostMerged ||
        bytes + other.contents.live_bytes > target + target / 4) {
      return false;
    }
    bytes += other.contents.live_bytes;
    return true;
  };
  for (auto range = order.lower_bound(position.next());
       range != order.end() && joins(*range->second); ++range) {
    chosen.push_back(range->second);
  }
  for (const auto* range = order.before(position); range != nullptr && joins(*range->second);
       range = order.before(range->first)) {
    chosen.insert(chosen.begin(), range->second);
  }
  return chosen;
}

/// The small segments in a row around the one at `position`, whose loads asked for one size.
std::vector<SegmentPtr> MergePolicy::small_neighbours(worker::Position position) const {
  const auto& order = snapshot_->state().order;
  const std::uint64_t target = order.at(position)->contents.target_bytes;
  const auto belongs = [&](const SegmentPtr& segment) {
    return segment->contents.target_bytes == target && is_small(*segment);
  };
  for (std::size_t steps = 0; steps < kMostNeighbours; ++steps) {
    const auto* earlier = order.before(position);
    if (earlier == nullptr || !belongs(earlier->second)) break;
    position = earlier->first;
  }
  // The first is taken as it was found, since another thread may mark its replicas meanwhile.
  std::vector<SegmentPtr> neighbours = {order.at(position)};
  for (auto range = order.lower_bound(position.next());
       range != order.end() && neighbours.size() <= 2 * kMostNeighbours && belongs(range->second);
       ++range) {
    neighbours.push_back(range->second);
  }
  return neighbours;
}

}  // namespace coppice::coordinator
