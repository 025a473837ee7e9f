// Settles what the records and deletions of a load do to a keyed collection. It sorts them by the
// hash of their keys through a spool, looks each stretch of hashes up in the index at once, removes
// the records that lose, and writes the winners as one new layer.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <unordered_map>

#include "coordinator/catalog/document_editor.hpp"
#include "coordinator/load/spool.hpp"
#include "coordinator/reports.hpp"

namespace coppice::coordinator {

class KeyedChanges {
 public:
  /// `folder` is as for `Spool`.
  explicit KeyedChanges(std::filesystem::path folder) : spool_(std::move(folder)) {}

  /// Changes must come in the order in which they apply. A record's document is in the commit.
  void add(storage::CollectionId collection, const storage::IndexEntryView& change);
  RecordCounts apply(DocumentEditor& documents);

 private:
  void spool_buffers();

  Spool spool_;
  /// The latest changes of each group, which is a collection and a stretch of hashes.
  std::unordered_map<std::uint64_t, std::string> buffers_;
  std::size_t buffered_bytes_ = 0;
  std::map<storage::CollectionId, std::uint64_t> bytes_;  // of all their changes
};

}  // namespace coppice::coordinator
