// A segment as rank 0 holds it in memory: the catalog's record, a lease on its blocks, and a few
// figures that follow from the record. Versions of the catalog share these.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/persistent_map.hpp"
#include "storage/catalog/catalog.hpp"

namespace coppice::coordinator {

/// A segment's blocks stay in its stores for as long as anyone holds its lease.
struct Lease {};

struct Segment : storage::SegmentRecord {
  /// A removal makes a copy of the record, which shares the lease.
  std::shared_ptr<const Lease> lease = std::make_shared<const Lease>();

  // These are filled in when the segment joins a snapshot.
  std::uint32_t documents = 0;  // removed ones too
  std::uint32_t live_documents = 0;
  std::vector<storage::DocumentId> ranges;         // the first key of each that has a live document
  std::vector<storage::CollectionId> collections;  // of the live documents, ascending
  /// Whether the sums of paths count some of its documents that are removed, or count those of one
  /// collection for another.
  bool is_overcounted = false;
  std::string damage;  // why its directory cannot be read, if so
};

using SegmentPtr = std::shared_ptr<const Segment>;
using Segments = PersistentMap<storage::SegmentId, SegmentPtr>;

}  // namespace coppice::coordinator
