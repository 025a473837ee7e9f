// Parses files on all cores, once, into a spool of drafts. The passes of an export then read the
// drafts as often as they need, so an input may be a pipe.
#pragma once

#include <functional>
#include <span>

#include "coordinator/tables/draft_spool.hpp"
#include "plan/outline.hpp"
#include "storage/document_record.hpp"
#include "table/record_choice.hpp"
#include "xml/input.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::coordinator {

/// One draft of the spool: some whole documents, or a slice of one.
struct SpooledSegment {
  std::uint64_t document = 0;  // the number of its first, from 1. Slices of one document share it
  storage::DocumentPart part;
};

/// What is known of the files without reading the spool.
struct SpooledFiles {
  std::vector<SpooledSegment> segments;  // in document order
  plan::Outline outline;
  table::Census census;
  xml::ReadTally tally;
};

/// For what an evaluator derives from one tree, such as its numbers.
constexpr std::uint64_t kFileCacheBytes = std::uint64_t{32} << 20;

/// How many threads parse the files, and run each pass. Each holds a few segments.
unsigned file_threads();

struct SpoolOptions {
  xml::ReadOptions reading;
  std::uint64_t segment_bytes = storage::kDefaultSegmentBytes;
  /// The query of the first pass, if one will follow. Each draft then gets an early profile.
  std::optional<Query> profiled;
};

/// `progress` is told, from any thread, of each further share of the inputs' bytes on disk.
SpooledFiles spool_files(std::span<const xml::Input> inputs, const SpoolOptions& options,
                         DraftSpool& spool, const std::function<void(std::uint64_t)>& progress);

}  // namespace coppice::coordinator
