// Keeps each record index to a few layers, and free of the entries of records that have gone. Like
// a merge of segments, it reads and writes outside the writers' turn, and takes that only to
// commit.
#pragma once

#include <filesystem>

#include "base/cancellation.hpp"
#include "coordinator/catalog/versions.hpp"

namespace coppice::coordinator {

/// Merges the newest layers of a collection's index into one, if that is due. `folder` is as for
/// `Spool`.
void merge_layers_if_due(storage::CollectionId collection, Versions& versions,
                         const std::filesystem::path& folder, const Cancellation& cancellation);

}  // namespace coppice::coordinator
