#pragma once

// What a loader sends: `kLoadStreamHeader`, and then records. A record is its length in eight
// bytes, a `LoadRecord`, and the fields below. Segment ids are the loader's own.

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "base/wire.hpp"

namespace coppice::coordinator {

/// The number changes with the stream, since a cluster may outlive an upgrade of its clients.
constexpr std::string_view kLoadStreamHeader = "coppice-load-1\n";

enum class LoadRecord : std::uint8_t {
  segment,    // (StoredSegment, source bytes)
  documents,  // (DocumentRecords), in load order and after their segments
  commit,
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

}  // namespace coppice::coordinator
