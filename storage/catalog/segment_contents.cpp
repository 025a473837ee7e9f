#include "storage/catalog/segment_contents.hpp"

#include <algorithm>
#include <bit>

#include "base/bytes.hpp"

namespace coppice::storage {
namespace {

/// Calls `visit(byte, mask)` for the bits from `first` up to `end`.
template <typename Visit>
void for_each_byte(std::size_t first, std::size_t end, Visit visit) {
  while (first < end) {
    const std::size_t count = std::min(8 - first % 8, end - first);
    visit(first / 8, ((1U << count) - 1) << first % 8);
    first += count;
  }
}

}  // namespace

void OrdinalSet::add(std::uint32_t first, std::uint32_t count) {
  const std::size_t end = std::size_t{first} + count;
  if (count > 0 && bits.size() * 8 < end) bits.resize((end + 7) / 8);
  for_each_byte(first, end,
                [&](std::size_t at, unsigned mask) { bits[at] |= static_cast<char>(mask); });
}

void OrdinalSet::subtract(const OrdinalSet& other) {
  const std::size_t shared = std::min(bits.size(), other.bits.size());
  for (std::size_t at = 0; at < shared; ++at) bits[at] &= static_cast<char>(~other.bits[at]);
}

std::uint32_t OrdinalSet::count_among(std::uint32_t first, std::uint32_t count) const {
  std::uint32_t found = 0;
  for_each_byte(first, std::min(std::size_t{first} + count, bits.size() * 8),
                [&](std::size_t at, unsigned mask) {
                  if (bits[at] != 0) found += std::popcount(static_cast<unsigned>(bits[at]) & mask);
                });
  return found;
}

std::vector<std::uint32_t> OrdinalSet::members() const {
  std::vector<std::uint32_t> ordinals;
  for (std::size_t at = 0; at < bits.size(); ++at) {
    for (unsigned byte = static_cast<unsigned char>(bits[at]); byte != 0; byte &= byte - 1) {
      ordinals.push_back(static_cast<std::uint32_t>(at * 8 + std::countr_zero(byte)));
    }
  }
  return ordinals;
}

void append_key_run(std::vector<KeyRun>& runs, const KeyRun& run) {
  if (!runs.empty() && !run.starts_range) {
    KeyRun& last = runs.back();
    if (run.first == last.first + last.count && run.ordinal == last.ordinal + last.count &&
        run.collection == last.collection) {
      last.count += run.count;
      return;
    }
  }
  runs.push_back(run);
}

const KeyRun* find_key_run(std::span<const KeyRun> runs, DocumentId key) {
  const auto after = std::ranges::upper_bound(runs, key, {}, &KeyRun::first);
  if (after == runs.begin()) return nullptr;
  const KeyRun& run = *(after - 1);
  return key - run.first < run.count ? &run : nullptr;
}

std::string encode_key_runs(std::span<const KeyRun> runs) {
  std::string bytes;
  KeyRun last;
  for (const KeyRun& run : runs) {
    put_varint(bytes, (run.first - (last.first + last.count)) * 2 + (run.starts_range ? 1 : 0));
    put_varint(bytes, run.ordinal - (run.starts_range ? 0 : last.ordinal + last.count));
    put_varint(bytes, run.count);
    put_varint(bytes, number_of(run.collection));
    last = run;
  }
  return bytes;
}

std::vector<KeyRun> decode_key_runs(std::string_view bytes) {
  std::vector<KeyRun> runs;
  KeyRun run;
  for (ByteReader in(bytes); !in.rest().empty(); runs.push_back(run)) {
    const std::uint64_t gap = in.varint();
    run.starts_range = gap % 2 == 1;
    run.first = run.first + run.count + gap / 2;
    const std::uint32_t base = run.starts_range ? 0 : run.ordinal + run.count;
    run.ordinal = base + in.varint_below(UINT32_MAX - base);
    run.count = in.varint_below(UINT32_MAX - run.ordinal);
    run.collection = CollectionId{in.varint32()};
    ByteReader::require(run.count > 0 && run.collection != kAllCollections &&
                        (run.starts_range || !runs.empty()));
  }
  return runs;
}

std::string encode_live_counts(const LiveCounts& counts) {
  std::string bytes;
  for (const auto& [collection, classes] : counts) {
    put_varint(bytes, number_of(collection));
    for (const ClassCount& count : classes) {
      put_varint(bytes, count.nodes);
      put_varint(bytes, count.parents);
    }
  }
  return bytes;
}

LiveCounts decode_live_counts(std::string_view bytes, std::size_t classes) {
  LiveCounts counts;
  for (ByteReader in(bytes); !in.rest().empty();) {
    std::vector<ClassCount>& own = counts[CollectionId{in.varint32()}];
    own.resize(classes);
    for (ClassCount& count : own) count = {in.varint(), in.varint()};
  }
  return counts;
}

void mark_as_removed(std::span<const KeyRun> keys, const DocumentRun& run,
                     std::uint64_t& live_bytes, OrdinalSet& removed) {
  const KeyRun* holding = find_key_run(keys, run.first);
  if (holding == nullptr) return;
  removed.add(static_cast<std::uint32_t>(holding->ordinal + (run.first - holding->first)),
              run.count);
  live_bytes -= std::min(live_bytes, run.source_bytes);
}

DocumentRun KeyAssigner::add(const PortableRun& portable, CollectionId collection) {
  DocumentRun row = portable.run;
  row.first = next_;
  row.collection = collection;
  next_ = next_ + row.count;

  std::uint32_t slice = 0;
  for (const DocumentPart& part : portable.parts) {
    auto& [contents, runs] = segments_[part.segment];
    const bool goes_on = part.segment == last_segment_ && !runs.empty() &&
                         part.ordinal >= runs.back().ordinal + runs.back().count;
    append_key_run(runs, {row.first, part.ordinal, row.count, collection, !goes_on});
    if (!goes_on) ranges_[row.first].push_back(part.segment);
    contents.live_bytes += row.source_bytes;
    contents.slice = slice++;
    contents.slices = static_cast<std::uint32_t>(portable.parts.size());
    contents.first_label = part.first_label;
    contents.open_rights = part.open_rights;
    last_segment_ = part.segment;
  }
  return row;
}

void KeyAssigner::remove(const DocumentRun& run) {
  for (const SegmentId id : std::prev(ranges_.upper_bound(run.first))->second) {
    auto& [contents, runs] = segments_.at(id);
    mark_as_removed(runs, run, contents.live_bytes, contents.removed);
  }
}

std::map<SegmentId, SegmentContents> KeyAssigner::contents() const {
  std::map<SegmentId, SegmentContents> all;
  for (const auto& [id, gathered] : segments_) {
    (all[id] = gathered.contents).key_runs = encode_key_runs(gathered.runs);
  }
  return all;
}

}  // namespace coppice::storage
