// Adds and removes documents inside a commit's transaction. It writes their rows as it goes, and
// keeps only what changes for each segment. A removal sets bits, and reads no segment.
#pragma once

#include "coordinator/catalog/named_documents.hpp"
#include "coordinator/catalog/snapshot_editor.hpp"

namespace coppice::coordinator {

class DocumentEditor {
 public:
  /// `editor` starts from `before`, and gets the collections' counts. All must outlive this.
  DocumentEditor(const Snapshot& before, SnapshotEditor& editor, storage::DocumentTable& table);

  /// Puts a run after all others. It replaces the documents of its collection that have one of its
  /// names, and those that came from its origin in an earlier commit. Its parts must name segments
  /// that this commit stores, and runs of one origin must come together.
  /// Returns its row. A keyed run replaces nothing, since its caller settles that by the index.
  const storage::DocumentRun& add(const storage::PortableRun& run);
  void remove(std::span<const RowSelection> selections);
  /// Removes a keyed record, whose row stays as it is. Those in load order cost least.
  void remove_record(storage::CollectionId collection, storage::DocumentId document,
                     std::uint64_t source_bytes);
  /// Removes its documents, and makes it forget its options and its index.
  void remove_collection(storage::CollectionId collection);

  const Snapshot& before() const { return *before_; }
  /// The collection is made if it is new.
  const storage::CollectionRecord& collection_named(const std::string& name);
  void remember(const std::string& collection, const storage::RecordOptions& options);
  /// Stores the next block of a layer, which `put_layer` then makes part of an index.
  void add_index_block(std::string block);
  /// Puts the layer of the last blocks in the place of `count` of the collection's layers, from
  /// `first` on. If it has no block, those only go.
  void put_layer(storage::CollectionId collection, storage::IndexLayer layer, std::size_t first,
                 std::size_t count);

  struct Outcome {
    storage::DocumentId next{};
    /// What the segments of the added runs hold, as `KeyAssigner::contents` has it.
    std::map<storage::SegmentId, storage::SegmentContents> added;
    /// What is left of the older segments that have lost documents.
    std::map<storage::SegmentId, storage::RemovalRecord> removals;
    bool retires_rows = false;  // or blocks
  };
  /// Writes the runs that are still waiting. The counts below are complete only after this.
  void flush();
  Outcome finish();

  /// The documents that this commit has removed or replaced, its own included.
  std::uint64_t removed() const { return removed_; }
  /// The documents that it has added and not replaced again, and their source bytes.
  std::uint64_t added() const { return added_; }
  std::uint64_t added_bytes() const { return added_bytes_; }

 private:
  void retire_origins();
  void flush_index_blocks();
  /// Records that the documents of a retired row, or of a part of one, are gone.
  void mark_removed(const storage::DocumentRun& run);

  const Snapshot* before_;
  SnapshotEditor* editor_;
  storage::DocumentTable* table_;
  storage::KeyAssigner keys_;

  // Runs of one collection, no two of which share a name, wait to be written together.
  std::vector<storage::DocumentRun> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::unordered_map<std::string, std::uint64_t> last_numbers_;   // of their stems
  std::pair<storage::CollectionId, std::string> retired_origin_;  // the latest one

  SegmentPtr decoded_;
  std::vector<storage::KeyRun> runs_;  // of that segment
  std::map<storage::SegmentId, storage::RemovalRecord> removals_;
  std::vector<std::string> index_blocks_;  // that wait to be written together
  bool retires_layers_ = false;

  std::uint64_t removed_ = 0;
  std::uint64_t added_ = 0;
  std::uint64_t added_bytes_ = 0;
};

}  // namespace coppice::coordinator
