#pragma once

#include "storage/block_store.hpp"
#include "storage/segment/tree.hpp"

namespace coppice::storage {

/// One stored segment. It reads only the blocks of the columns that are asked for.
class SegmentTree final : public Tree {
 public:
  SegmentTree(Cache& cache, BlockSource& source, SegmentId id);

  const Summary& summary() const override { return directory_->summary; }
  const Spine& spine() const override { return directory_->spine; }
  NodeId size() const override { return directory_->nodes; }
  const NodeTable& nodes() override { return table_ ? *table_ : load_table(); }
  Stream stream(ClassId id) override;
  std::string_view value(NodeId node) override;
  std::string_view document_name(std::uint32_t ordinal) override;

 private:
  /// Gets an entry from the cache, and names this segment in any error of `decode`.
  template <typename T, typename Decode>
  std::shared_ptr<const T> load(Cached kind, std::uint32_t index, Decode decode);
  const NodeTable& load_table();
  std::shared_ptr<const Heap> load_heap(HeapId heap);
  std::string read_column(ColumnId column, std::size_t offset = 0);

  BlockSource* source_;
  std::shared_ptr<const Directory> directory_;
  std::shared_ptr<const NodeTable> table_;
  std::shared_ptr<const Heap> text_;
  std::shared_ptr<const Heap> values_;
  std::shared_ptr<const DocumentNames> names_;
  std::vector<std::shared_ptr<const StreamGroup>> groups_;
};

}  // namespace coppice::storage
