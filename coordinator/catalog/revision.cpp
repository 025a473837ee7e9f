#include "coordinator/catalog/revision.hpp"

#include <algorithm>
#include "coordinator/catalog/keyed_rows.hpp"

namespace coppice::coordinator {
namespace {

using storage::SegmentId;

bool has_live_document(std::string_view key_runs, const storage::OrdinalSet& removed) {
  return std::ranges::any_of(storage::decode_key_runs(key_runs), [&](const storage::KeyRun& run) {
    return removed.count_among(run.ordinal, run.count) < run.count;
  });
}

class TransitionBuilder {
 public:
  TransitionBuilder(const Revision& revision, const Snapshot& before, storage::DocumentTable& table,
                    const Cluster& cluster)
      : revision_(&revision),
        before_(&before),
        table_(&table),
        editor_(before.state(), before.registry(), cluster) {
    for (const SegmentPtr& segment : revision.stored) stored_.emplace(segment->id, *segment);
  }

  Transition build() && {
    // Those that were removed meanwhile would otherwise come back with the segments that move.
    COPPICE_ASSERT(!revision_->edit || (revision_->moved.empty() && revision_->merged.empty()));
    if (revision_->edit) edit_documents();
    for (const auto& [from, to] : revision_->moved) {
      const Segment& old = *before_->segments().at(from);
      Segment& successor = stored_.at(to);
      successor.contents = old.contents;
      // A segment that has been encoded again may number its classes otherwise.
      if (successor.directory != old.directory) successor.contents.live_counts.clear();
      drop(from);
    }
    for (const SegmentId id : revision_->merged) {
      const Segment& source = *before_->segments().at(id);
      if (source.live_documents < source.documents && has_keyed_rows(source)) {
        trim_keyed_rows(source, *before_, *table_);
        result_.retires_rows = true;
      }
      drop(id);
    }
    for (auto& [id, segment] : stored_) add(std::move(segment));
    recount();
    follow_with_layout();

    result_.change.collections = editor_.counted_collections();
    result_.change.workload = revision_->workload;
    result_.change.retention = revision_->retention;
    if (revision_->retention) editor_.state().retention = *revision_->retention;
    result_.change.broker = revision_->broker;
    result_.after = std::move(editor_).finish();
    ++result_.after.version;
    return std::move(result_);
  }

 private:
  void edit_documents() {
    DocumentEditor documents(*before_, editor_, *table_);
    revision_->edit(documents);
    DocumentEditor::Outcome outcome = documents.finish();
    result_.retires_rows = outcome.retires_rows;
    editor_.state().next.document = outcome.next;
    if (editor_.state().next != before_->state().next) result_.change.next = editor_.state().next;

    for (auto& [id, contents] : outcome.added) {
      storage::SegmentContents& held = stored_.at(id).contents;
      contents.source_bytes = held.source_bytes;
      contents.target_bytes = held.target_bytes;
      held = std::move(contents);
    }
    for (auto& [id, removal] : outcome.removals) {
      const Segment& segment = *before_->segments().at(id);
      if (!has_live_document(segment.contents.key_runs, removal.removed)) {
        if (has_keyed_rows(segment)) drop_keyed_rows(segment, *table_);
        drop(id);
        continue;
      }
      touch(*editor_.apply(removal));
      result_.change.removals.push_back(std::move(removal));
    }
  }

  bool has_keyed_rows(const Segment& segment) {
    return std::ranges::any_of(storage::decode_key_runs(segment.contents.key_runs),
                               [&](const storage::KeyRun& run) {
                                 return editor_.look_at(run.collection).record_options.is_keyed();
                               });
  }

  void recount() {
    for (const auto& [id, counts] : revision_->recounted) {
      Segment segment = *editor_.state().segments.at(id);
      segment.contents.live_counts = counts;
      editor_.drop(id);
      editor_.add(std::move(segment));
    }
    result_.change.live_counts = revision_->recounted;
  }

  void add(Segment segment) {
    if (!has_live_document(segment.contents.key_runs, segment.contents.removed)) {
      if (has_keyed_rows(segment)) drop_keyed_rows(segment, *table_);
      result_.garbage.push_back(std::make_shared<const Segment>(std::move(segment)));
      return;
    }
    result_.change.added_segments.push_back(segment);
    touch(*result_.added.emplace_back(editor_.add(std::move(segment))));
  }

  void drop(SegmentId id) {
    touch(*result_.garbage.emplace_back(before_->segments().at(id)));
    result_.change.dropped_segments.push_back(id);
    editor_.drop(id);
  }

  void touch(const Segment& segment) {
    result_.touched.insert(result_.touched.end(), segment.ranges.begin(), segment.ranges.end());
  }

  void follow_with_layout() {
    const IndexedLayout& old = before_->layout();
    const auto is_in_layout = [&](SegmentId id) { return old.originals.contains(id); };
    if (!revision_->layout && std::ranges::none_of(result_.change.dropped_segments, is_in_layout)) {
      return;
    }
    const LeasedLayout& wanted = revision_->layout ? *revision_->layout : old;
    LeasedLayout kept = wanted;
    kept.keep_only(editor_.state().segments);
    for (const auto& [id, copy] : old.copies) {
      if (!kept.copies.contains(id)) result_.garbage.push_back(copy);
    }
    for (const auto& [id, copy] : wanted.copies) {
      if (!kept.copies.contains(id) && !old.copies.contains(id)) result_.garbage.push_back(copy);
    }
    result_.change.layout = kept.layout;
    editor_.state().layout =
        std::make_shared<const IndexedLayout>(std::move(kept), editor_.state().segments);
  }

  const Revision* revision_;
  const Snapshot* before_;
  storage::DocumentTable* table_;
  SnapshotEditor editor_;
  std::map<SegmentId, Segment> stored_;
  Transition result_;
};

}  // namespace

std::vector<SegmentPtr> Revision::brought_to(const Snapshot& before) const {
  std::vector<SegmentPtr> brought = stored;
  if (!layout) return brought;
  for (const auto& [id, copy] : layout->copies) {
    if (!before.layout().copies.contains(id)) brought.push_back(copy);
  }
  return brought;
}

Transition work_out(const Revision& revision, const Snapshot& before, storage::DocumentTable& table,
                    const Cluster& cluster) {
  return TransitionBuilder(revision, before, table, cluster).build();
}

SnapshotState state_of(storage::CatalogContents contents, PathRegistry& registry,
                       const Cluster& cluster) {
  SnapshotEditor editor({contents.version, contents.next}, registry, cluster);
  for (const storage::CollectionRecord& record : contents.collections) {
    editor.add_collection(record);
  }
  for (storage::SegmentRecord& record : contents.segments) editor.add({std::move(record)});

  LeasedLayout layout{{.assignments = std::move(contents.layout.assignments)}};
  for (const storage::CopyRecord& copy : contents.layout.copies) {
    layout.add_copy(
        std::make_shared<const Segment>(Segment{{copy.id, {copy.store}, copy.stored_bytes}}),
        copy.original);
  }
  editor.state().retention = std::move(contents.retention);
  const Segments& segments = editor.state().segments;
  layout.keep_only(segments);
  editor.state().layout = std::make_shared<const IndexedLayout>(std::move(layout), segments);
  return std::move(editor).finish();
}

}  // namespace coppice::coordinator
