#include "coordinator/catalog/document_editor.hpp"

#include <algorithm>

namespace coppice::coordinator {
namespace {

using storage::DocumentRun;

constexpr std::size_t kRowsPerBatch = 4096;
constexpr std::size_t kIndexBlocksPerBatch = 1024;
constexpr std::size_t kBytesPerBatch = std::size_t{1} << 20;

}  // namespace

DocumentEditor::DocumentEditor(const Snapshot& before, SnapshotEditor& editor,
                               storage::DocumentTable& table)
    : before_(&before), editor_(&editor), table_(&table), keys_(before.state().next.document) {}

const DocumentRun& DocumentEditor::add(const storage::PortableRun& run) {
  const storage::CollectionRecord& collection = collection_named(run.collection);
  ByteReader::require(run.run.is_keyed() == collection.record_options.is_keyed());
  DocumentRun row = keys_.add(run, collection.id);
  const auto same_stem = last_numbers_.find(row.stem);
  if ((same_stem != last_numbers_.end() && same_stem->second >= row.first_number) ||
      (!waiting_.empty() && waiting_.back().collection != row.collection) ||
      waiting_.size() == kRowsPerBatch || waiting_bytes_ >= kBytesPerBatch) {
    flush();
  }
  editor_->count(row, 1);
  added_ += row.count;
  added_bytes_ += row.source_bytes;
  if (!row.is_keyed()) last_numbers_[row.stem] = row.names().last;
  waiting_bytes_ += row.stem.size() + row.origin.size() + row.sizes.size() + row.records.size();
  return waiting_.emplace_back(std::move(row));
}

void DocumentEditor::flush() {
  if (waiting_.empty()) return;
  if (!waiting_.front().is_keyed()) {
    retire_origins();
    std::vector<storage::NameRange> names(waiting_.size());
    std::ranges::transform(waiting_, names.begin(), &DocumentRun::names);
    std::ranges::sort(names);
    remove(select_names(table_->find(names), names, waiting_.front().collection));
  }
  table_->add(waiting_);

  waiting_.clear();
  waiting_bytes_ = 0;
  last_numbers_.clear();
}

void DocumentEditor::retire_origins() {
  const storage::CollectionId collection = waiting_.front().collection;
  if (!before_->state().collections.contains(collection)) return;
  std::vector<std::string_view> origins;
  for (const DocumentRun& row : waiting_) {
    if (row.origin.empty() || retired_origin_ == std::pair(collection, row.origin)) continue;
    retired_origin_ = {collection, row.origin};
    origins.emplace_back(row.origin);
  }
  table_->retire_origins(collection, origins, before_->state().next.document,
                         [this](const DocumentRun& row) { mark_removed(row); });
}

void DocumentEditor::remove(std::span<const RowSelection> selections) {
  std::vector<storage::DocumentId> retired;
  std::vector<DocumentRun> kept;
  for (const auto& [row, bounds] : selections) {
    if (!row.is_keyed()) retired.push_back(row.first);
    std::vector<DocumentRun> parts = row.split(bounds);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (i % 2 == 1) {
        mark_removed(parts[i]);
      } else if (parts[i].count > 0 && !row.is_keyed()) {
        kept.push_back(std::move(parts[i]));
      }
    }
  }
  table_->retire(retired);
  table_->add(kept);
}

void DocumentEditor::remove_record(storage::CollectionId collection, storage::DocumentId document,
                                   std::uint64_t source_bytes) {
  mark_removed(
      {.first = document, .collection = collection, .count = 1, .source_bytes = source_bytes});
}

void DocumentEditor::remove_collection(storage::CollectionId collection) {
  storage::CollectionRecord& record = editor_->alter(collection);
  const bool is_keyed = std::exchange(record.record_options, {}).is_keyed();
  if (is_keyed) {
    // Its rows still list records that have gone, which a snapshot leaves out.
    before_->for_each_run({.collection = collection}, [this](const DocumentRun& run) {
      mark_removed(run);
      return true;
    });
    put_layer(collection, {}, 0, record.layers.size());
  }
  table_->retire_collection(collection, [&](const DocumentRun& row) {
    if (!is_keyed) mark_removed(row);
  });
}

const storage::CollectionRecord& DocumentEditor::collection_named(const std::string& name) {
  return editor_->look_at(editor_->collection_named(name));
}

void DocumentEditor::remember(const std::string& collection,
                              const storage::RecordOptions& options) {
  editor_->alter(editor_->collection_named(collection)).record_options = options;
}

void DocumentEditor::add_index_block(std::string block) {
  index_blocks_.push_back(std::move(block));
  if (index_blocks_.size() == kIndexBlocksPerBatch) flush_index_blocks();
}

void DocumentEditor::flush_index_blocks() {
  std::uint64_t& next = editor_->state().next.index_block;
  table_->add_index_blocks(next, index_blocks_);
  next += index_blocks_.size();
  index_blocks_.clear();
}

void DocumentEditor::put_layer(storage::CollectionId collection, storage::IndexLayer layer,
                               std::size_t first, std::size_t count) {
  flush_index_blocks();
  std::vector<storage::IndexLayer>& layers = editor_->alter(collection).layers;
  COPPICE_ASSERT(first + count <= layers.size());
  const std::span<storage::IndexLayer> replaced = std::span(layers).subspan(first, count);
  for (const storage::IndexLayer& old : replaced) table_->retire_layer(old);
  retires_layers_ = retires_layers_ || count > 0;
  const auto begin = layers.begin() + static_cast<std::ptrdiff_t>(first);
  const auto place = layers.erase(begin, begin + static_cast<std::ptrdiff_t>(count));
  layer.first_block = editor_->state().next.index_block - layer.blocks;
  if (layer.blocks > 0) layers.insert(place, layer);
}

void DocumentEditor::mark_removed(const DocumentRun& run) {
  editor_->count(run, -1);
  removed_ += run.count;
  if (run.first >= before_->state().next.document) {
    added_ -= run.count;
    added_bytes_ -= run.source_bytes;
    keys_.remove(run);
    return;
  }
  for (const SegmentPtr& segment : before_->segments_at(run.first)) {
    const storage::SegmentContents& contents = segment->contents;
    if (decoded_ != segment) {
      runs_ = storage::decode_key_runs(contents.key_runs);
      decoded_ = segment;
    }
    const auto [entry, is_first] = removals_.try_emplace(segment->id);
    if (is_first) entry->second = {segment->id, contents.live_bytes, contents.removed};
    mark_as_removed(runs_, run, entry->second.live_bytes, entry->second.removed);
  }
}

DocumentEditor::Outcome DocumentEditor::finish() {
  flush();
  return {keys_.next(), keys_.contents(), std::move(removals_), removed_ > 0 || retires_layers_};
}

}  // namespace coppice::coordinator
