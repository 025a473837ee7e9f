// Keeps the rows of keyed records in step with their segments. Replacing a record changes no row,
// so the keys of those that have gone are trimmed away only when their segment is rewritten or
// dropped.
#pragma once

#include "coordinator/catalog/snapshot.hpp"

namespace coppice::coordinator {

/// Retires the keyed rows of a segment that has no live record left.
void drop_keyed_rows(const Segment& segment, storage::DocumentTable& table);

/// Rewrites the keyed rows of a segment of `before` without the records that it has lost. Each row
/// then starts with a live record, and so lies in the range of the segment that takes its place.
void trim_keyed_rows(const Segment& segment, const Snapshot& before, storage::DocumentTable& table);

}  // namespace coppice::coordinator
