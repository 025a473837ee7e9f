// Reads the record index of a keyed collection, as one version of the catalog has it. The newest
// layer that has a key speaks for it. An entry is never changed when its document is removed: it
// is then *dead*, which the segments' bitmaps tell.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "coordinator/catalog/snapshot.hpp"

namespace coppice::coordinator {

class RecordIndex {
 public:
  using Entries = std::vector<storage::IndexEntry>;

  /// `snapshot` must outlive this. A collection that it lacks has an empty index.
  RecordIndex(const Snapshot& snapshot, storage::CollectionId collection);

  std::span<const storage::IndexLayer> layers() const { return layers_; }

  /// For each key, its live record or its deletion, if it has either. It reads each block that has
  /// one of the keys once.
  std::vector<std::optional<storage::IndexEntry>> find(
      std::span<const std::string_view> keys) const;
  /// For each digest, whether a file with that content has been applied.
  std::vector<bool> find_applied(std::span<const std::string> digests) const;

  /// Passes on the newest entry of each key, in order and some at a time. With `first_layer` it
  /// reads only the layers from there on, and then keeps the dead entries, since they hide older
  /// ones.
  void scan(const std::function<void(const Entries&)>& take, std::size_t first_layer = 0) const;

 private:
  /// The entries of the layers whose hashes lie from `least` to `greatest`, oldest layer first.
  Entries read(std::span<const storage::IndexLayer> layers, std::uint64_t least,
               std::uint64_t greatest) const;
  /// Which of the documents, of which 0 stands for none, have been removed.
  std::vector<bool> find_dead(std::span<const storage::DocumentId> documents) const;

  const Snapshot* snapshot_;
  std::span<const storage::IndexLayer> layers_;
};

}  // namespace coppice::coordinator
