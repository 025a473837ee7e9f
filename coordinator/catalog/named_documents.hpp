// Finds documents by name, for `get` and `remove`. A look-up goes through the catalog's index of
// names and the record indexes, so it costs the same in a corpus of any size.
#pragma once

#include "coordinator/catalog/snapshot.hpp"
#include "coordinator/cluster/cluster.hpp"

namespace coppice::coordinator {

/// A row of the catalog, and some of its documents.
struct RowSelection {
  storage::DocumentRun row;
  /// Indexes in the row, ascending, where a selected stretch begins and then where it ends.
  std::vector<std::uint32_t> bounds;
};

/// Those of the rows that have any of the `names`, which must be sorted and must not overlap. Rows
/// of another collection are left out, unless `collection` is `kAllCollections`.
std::vector<RowSelection> select_names(std::vector<storage::DocumentRun> rows,
                                       std::span<const storage::NameRange> names,
                                       storage::CollectionId collection);

/// The documents with these names, in load order. Throws `not_found` if a name has none, and
/// `usage` if one is in several collections. A record's name is its key. A name that is unknown as
/// it stands may be the path that loaded a document, leading "./" and all.
std::vector<RowSelection> find_named(const Snapshot& snapshot,
                                     const Snapshot::Collection& collection,
                                     std::span<const std::string> names);

/// A state with the named document alone, for a `Corpus` of all its collections. Its version is 0.
SnapshotState isolate_document(const Snapshot& snapshot, const Snapshot::Collection& collection,
                               const std::string& name, const Cluster& cluster);

}  // namespace coppice::coordinator
