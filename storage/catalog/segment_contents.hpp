// Which documents a segment holds: their order keys, their collections and which are removed. The
// rows of documents name keys and never segments, so moving or merging a segment changes only this.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/catalog/document_run.hpp"

namespace coppice::storage {

/// A set of ordinals, in the form in which it is stored and sent: bit N % 8 of byte N / 8.
struct OrdinalSet {
  std::string bits;

  bool empty() const { return bits.empty(); }
  bool contains(std::uint32_t ordinal) const {
    return ordinal / 8 < bits.size() && (bits[ordinal / 8] >> (ordinal % 8) & 1) != 0;
  }
  void add(std::uint32_t first, std::uint32_t count = 1);
  void subtract(const OrdinalSet& other);
  /// How many of the `count` ordinals from `first` it has.
  std::uint32_t count_among(std::uint32_t first, std::uint32_t count) const;
  /// Ascending.
  std::vector<std::uint32_t> members() const;

  bool operator==(const OrdinalSet&) const = default;
  static auto fields(auto& self) { return std::tie(self.bits); }
};

/// Documents of one collection whose order keys and whose ordinals in a segment are consecutive.
struct KeyRun {
  DocumentId first{};
  std::uint32_t ordinal = 0;
  std::uint32_t count = 0;
  CollectionId collection{};
  /// Whether it starts a *range*: runs whose ordinals ascend, with no key of another segment among
  /// them. A segment is one range, unless format 1 packed it from documents that were far apart.
  bool starts_range = false;
};

/// Adds a run after all others, and joins it to the last if it continues that.
void append_key_run(std::vector<KeyRun>& runs, const KeyRun& run);

/// The run that has this key, or null. `runs` ascend by key.
const KeyRun* find_key_run(std::span<const KeyRun> runs, DocumentId key);

/// A few bytes for each run, as docs/catalog.md describes. Decoding throws `damaged`.
std::string encode_key_runs(std::span<const KeyRun> runs);
std::vector<KeyRun> decode_key_runs(std::string_view bytes);

/// The nodes of one class of a segment that lie in some of its documents.
struct ClassCount {
  std::uint64_t nodes = 0;
  std::uint64_t parents = 0;  // as `NodeClass` has them
};

/// For each collection, what its live documents have in each class of a segment.
using LiveCounts = std::map<CollectionId, std::vector<ClassCount>>;
std::string encode_live_counts(const LiveCounts& counts);
/// Throws `damaged` unless each collection has a count for so many classes.
LiveCounts decode_live_counts(std::string_view bytes, std::size_t classes);

struct SegmentContents {
  std::uint64_t source_bytes = 0;  // of all that it holds, removed documents too
  std::uint64_t live_bytes = 0;    // of the documents that are not removed
  std::uint64_t target_bytes = 0;  // the segment size that its load asked for
  std::string key_runs;            // encoded; an ordinal that is in no run is removed
  OrdinalSet removed;

  // These describe a slice. A segment of whole documents is slice 0 of 1.
  std::uint32_t slice = 0;
  std::uint32_t slices = 1;
  DocumentLabel first_label = 0;
  std::vector<DocumentLabel> open_rights;
  /// Encoded, and empty until they have been counted. A later removal leaves them too high.
  std::string live_counts;

  bool is_slice() const { return slices > 1; }
  bool operator==(const SegmentContents&) const = default;
};

/// Marks a run's documents as removed from a segment, if its `keys` have them.
void mark_as_removed(std::span<const KeyRun> keys, const DocumentRun& run,
                     std::uint64_t& live_bytes, OrdinalSet& removed);

/// Gives order keys to runs that arrive in load order, and gathers what each of their segments
/// then holds. A load, a restore and the migration from format 1 all go through it.
class KeyAssigner {
 public:
  explicit KeyAssigner(DocumentId next) : next_(next) {}

  DocumentId next() const { return next_; }
  /// Returns the run's row.
  DocumentRun add(const PortableRun& portable, CollectionId collection);
  /// Marks a row that it has returned, or a part of one, as removed.
  void remove(const DocumentRun& run);
  /// By segment. Their `source_bytes` and `target_bytes` are left at 0.
  std::map<SegmentId, SegmentContents> contents() const;

 private:
  struct Gathered {
    SegmentContents contents;
    std::vector<KeyRun> runs;
  };

  DocumentId next_;
  SegmentId last_segment_{};
  std::map<SegmentId, Gathered> segments_;
  /// From the first key of each range to its segment, or to all the slices of its document.
  std::map<DocumentId, std::vector<SegmentId>> ranges_;
};

}  // namespace coppice::storage
