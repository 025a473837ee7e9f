// Parses files and encodes their segments, on all cores. It runs in `coppice load`, so that the
// ranks never open a client's file.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "coordinator/load/record_tally.hpp"
#include "storage/catalog/record_options.hpp"
#include "storage/ids.hpp"
#include "xml/reader.hpp"

namespace coppice::coordinator {

struct LoaderOptions {
  /// Source bytes per segment; 0 puts each document, uncut, in a segment of its own.
  std::uint64_t segment_bytes = storage::kDefaultSegmentBytes;
  xml::ReadOptions reading;
  /// As `settle_options` gives them.
  storage::RecordOptions records;
  /// These three are for a keyed load. An input whose digest is missing gets it as it is read.
  std::vector<std::string> digests;
  bool applies_again = false;
  bool may_change_nothing = false;  // otherwise paths that select nothing are an error

  std::string_view digest_of(std::size_t input) const {
    return input < digests.size() ? std::string_view{digests[input]} : std::string_view();
  }
};

/// The client's half of a load: parses `inputs` on all cores, and passes `send` the stream that
/// `Database::load` takes, from the calling thread. The stream gets its closing record only if
/// every input was read. `progress` is told, from any thread, of each further share of the inputs'
/// bytes on disk that has been consumed. `records`, if given, gets the tally of a load that has
/// `--record`.
xml::ReadTally write_load_stream(std::span<const xml::Input> inputs, const LoaderOptions& options,
                                 const std::function<void(std::string_view)>& send,
                                 const std::function<void(std::uint64_t)>& progress,
                                 RecordTally* records = nullptr);

}  // namespace coppice::coordinator
