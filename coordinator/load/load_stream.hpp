// What a loader sends: `kLoadStreamHeader`, and then records. A record is its length in eight
// bytes, a `LoadRecord`, and the fields below. Segment ids are the loader's own.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "base/wire.hpp"
#include "storage/catalog/document_run.hpp"

namespace coppice::coordinator {

/// The number changes with the stream, since a cluster may outlive an upgrade of its clients.
constexpr std::string_view kLoadStreamHeader = "coppice-load-3\n";

enum class LoadRecord : std::uint8_t {
  segment,    // (StoredSegment, source bytes)
  documents,  // (share, InputParts)
  commit,     // (the segment size that the load asked for)
  options,    // (RecordOptions, whether to apply files again), if the load has any
  digest,     // (input, digest), for an input whose parts have gone before that was known
  revoke,     // (share, count): its last `documents` records are void
};

/// Some of the documents and deletions of one input. Only a keyed load fills in more than the runs.
struct InputPart {
  std::vector<storage::PortableRun> runs;
  std::vector<storage::PortableDeletion> deletions;
  std::uint64_t input = 0;  // its number in the load
  std::string digest;       // of its content

  static auto fields(auto& self) {
    return std::tie(self.runs, self.deletions, self.input, self.digest);
  }
};

template <typename... Field>
std::string load_record(LoadRecord kind, const Field&... fields) {
  std::string record(sizeof(std::uint64_t), '\0');
  wire::put(record, kind);
  (wire::put(record, fields), ...);
  const std::uint64_t length = record.size() - sizeof length;
  std::memcpy(record.data(), &length, sizeof length);
  return record;
}

/// Some runs, which may come before or after their segments. Each parser works on a *share* of the
/// inputs, so the load order is by share, and within one share the order of the records.
inline std::string documents_record(std::uint64_t share, std::vector<storage::PortableRun> runs) {
  std::vector<InputPart> parts(1);
  parts[0].runs = std::move(runs);
  return load_record(LoadRecord::documents, share, parts);
}

inline std::string commit_record(std::uint64_t segment_bytes) {
  return load_record(LoadRecord::commit, segment_bytes);
}

}  // namespace coppice::coordinator
