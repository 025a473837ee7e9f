#include "storage/segment/segment_tree.hpp"

#include "base/bytes.hpp"
#include "base/supervision.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/fault.hpp"

namespace coppice::storage {

template <typename T, typename Decode>
std::shared_ptr<const T> SegmentTree::load(Cached kind, std::uint32_t index, Decode decode) {
  const Unmetered has_the_caches_budget;
  try {
    return cached<T>(kind, index, decode);
  } catch (const Error& error) {
    if (!is_store_failure(error)) throw;
    throw SegmentFault(segment(), error);
  }
}

SegmentTree::SegmentTree(Cache& cache, BlockSource& source, SegmentId id)
    : Tree(cache, id, TreeForm::stored), source_(&source) {
  directory_ = load<Directory>(Cached::directory, 0,
                               [&] { return read_directory(source.read(id, 0, 1).at(0)); });
}

Stream SegmentTree::stream(ClassId id) {
  const std::uint32_t group = directory_->group_of(id);
  groups_.resize(directory_->stream_groups.size());
  if (!groups_[group]) {
    groups_[group] = load<StreamGroup>(Cached::streams, group, [&] {
      return decode_stream_group(read_column(ColumnId::first_stream_group, group), *directory_,
                                 group);
    });
  }
  return groups_[group]->stream(id);
}

std::string_view SegmentTree::value(NodeId node) {
  const NodeTable& table = nodes();
  checkpoint_after(1);
  if (lies_in(HeapId::values, table.kind[node])) {
    if (!values_) values_ = load_heap(HeapId::values);
    return values_->slice(node, node);
  }
  if (!text_) text_ = load_heap(HeapId::text);
  const std::string_view text = text_->slice(node, table.right[node]);
  checkpoint_after(text.size());
  return text;
}

std::string_view SegmentTree::document_name(std::uint32_t ordinal) {
  if (!names_) {
    names_ = load<DocumentNames>(Cached::document_names, 0, [&] {
      return decode_document_names(read_column(ColumnId::document_names), *directory_);
    });
  }
  return names_->names[ordinal];
}

const NodeTable& SegmentTree::load_table() {
  table_ = load<NodeTable>(Cached::node_table, 0, [&] {
    return decode_structure(read_column(ColumnId::structure), *directory_);
  });
  return *table_;
}

std::shared_ptr<const Heap> SegmentTree::load_heap(HeapId heap) {
  const bool text = heap == HeapId::text;
  const NodeTable& table = nodes();
  return load<Heap>(text ? Cached::text : Cached::values, 0, [&] {
    return decode_heap(heap, table,
                       read_column(text ? ColumnId::text_lengths : ColumnId::value_lengths),
                       read_column(text ? ColumnId::text : ColumnId::values));
  });
}

std::string SegmentTree::read_column(ColumnId column, std::size_t offset) {
  const Extent& extent = directory_->columns[static_cast<std::size_t>(column) + offset];
  std::string bytes;
  if (extent.blocks == 0) return bytes;
  const std::vector<std::string> blocks =
      source_->read(segment(), extent.first_block, extent.blocks);
  bytes.reserve(extent.bytes);
  for (const std::string& block : blocks) {
    checkpoint();
    unpack_block(block, bytes);
  }
  ByteReader::require(bytes.size() == extent.bytes);
  return bytes;
}

}  // namespace coppice::storage
