#include "coordinator/compaction/merge.hpp"

#include <algorithm>
#include <limits>

#include "coordinator/catalog/replica_reader.hpp"
#include "coordinator/catalog/segment_writer.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/encoder.hpp"
#include "storage/segment/replay.hpp"

namespace coppice::coordinator {
namespace {

using storage::KeyRun;

/// Calls `visit` with a run of one for each document of the segment that is not removed, in order.
template <typename Visit>
void for_live_documents(const Segment& segment, Visit visit) {
  bool starts_range = false;
  for (const KeyRun& run : storage::decode_key_runs(segment.contents.key_runs)) {
    starts_range = starts_range || run.starts_range;
    for (std::uint32_t index = 0; index < run.count; ++index) {
      if (segment.contents.removed.contains(run.ordinal + index)) continue;
      visit(KeyRun{run.first + index, run.ordinal + index, 1, run.collection,
                   std::exchange(starts_range, false)});
    }
  }
}

/// The blocks of the merged segment. Fills in `contents`.
std::vector<std::string> encode_merged(std::span<const SegmentPtr> sources, Cluster& cluster,
                                       const Cancellation& cancellation,
                                       storage::SegmentContents& contents) {
  storage::BlockPacker packer;
  std::vector<std::string> blocks;
  // This size is never reached, so the builder makes one draft and cuts no document.
  storage::Builder builder(
      {std::numeric_limits<std::uint64_t>::max() / 4}, [] { return storage::SegmentId{}; },
      [&](const storage::Draft& draft) { blocks = encode_segment(draft, packer).blocks; },
      [](const storage::DocumentRecord&) {});

  std::vector<KeyRun> runs;
  std::uint32_t ordinal = 0;
  std::uint32_t names = 0;
  for (const SegmentPtr& source : sources) {
    FetchedSegment fetched(cluster, *source);
    for_live_documents(*source, [&](KeyRun document) {
      cancellation.check();
      replay(fetched.tree(), document.ordinal, 0, names, builder);
      document.ordinal = ordinal++;
      document.starts_range = document.starts_range && source == sources.front();
      append_key_run(runs, document);
    });
    names += static_cast<std::uint32_t>(fetched.tree().summary().names.size());
    contents.source_bytes += source->contents.live_bytes;
  }
  builder.finish();
  contents.target_bytes = sources.front()->contents.target_bytes;
  contents.key_runs = storage::encode_key_runs(runs);
  return blocks;
}

/// Marks in `merged` the documents that have been removed from its sources since they were read.
void follow_removals(std::span<const SegmentPtr> sources, const Snapshot& now,
                     storage::SegmentContents& merged) {
  std::uint32_t ordinal = 0;
  for (const SegmentPtr& source : sources) {
    const storage::SegmentContents& latest = now.segments().at(source->id)->contents;
    merged.live_bytes += latest.live_bytes;
    if (latest.removed == source->contents.removed) {
      ordinal += source->live_documents;
      continue;
    }
    for_live_documents(*source, [&](const KeyRun& document) {
      if (latest.removed.contains(document.ordinal)) merged.removed.add(ordinal);
      ++ordinal;
    });
  }
}

}  // namespace

void merge_segments(std::span<const SegmentPtr> sources, Cluster& cluster, Versions& versions,
                    const Cancellation& cancellation) {
  SegmentWriter writer(cluster, versions);
  for (const SegmentPtr& source : sources) {
    if (writer.homes_each() >= std::min<std::size_t>(source->homes.size(), versions.replicas()))
      continue;
    throw Error(ErrorCode::unavailable, "too few stores answer to keep the number of replicas");
  }
  storage::SegmentContents contents;
  std::vector<std::string> blocks = encode_merged(sources, cluster, cancellation, contents);
  writer.add(std::move(blocks), std::move(contents));
  writer.wait();

  versions.commit([&](const Snapshot& now) {
    Revision revision;
    for (const SegmentPtr& source : sources) {
      const bool has_new_copies = sources.size() > 1 && now.layout().originals.contains(source->id);
      if (!now.segments().contains(source->id) || has_new_copies) return Revision();
      revision.merged.push_back(source->id);
    }
    Segment merged = *writer.finish().at(0);
    follow_removals(sources, now, merged.contents);
    revision.stored = {std::make_shared<const Segment>(std::move(merged))};
    return revision;
  });
}

}  // namespace coppice::coordinator
