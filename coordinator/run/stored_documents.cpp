#include "coordinator/run/stored_documents.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "coordinator/catalog/named_documents.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "plan/classes.hpp"
#include "storage/segment/open_segment.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::size_t kRecentSegments = 64;

/// A tree, with the reader that it gets its blocks from.
struct RemoteTree {
  RemoteTree(Cluster& cluster, const Segment& segment)
      : reader(cluster, segment),
        tree(storage::open_segment(cluster.own_cache(), reader, segment.id)) {}
  ReplicaReader reader;
  std::unique_ptr<storage::Tree> tree;
};

}  // namespace

StoredDocuments::StoredDocuments(const Snapshot& snapshot, Snapshot::Collection collection,
                                 Cluster& cluster)
    : snapshot_(&snapshot), collection_(std::move(collection)), cluster_(&cluster) {
  snapshot.collection_id(collection_);
}

const StoredDocuments::Scope* StoredDocuments::find(const xquery::Source& source) {
  if (!scopes_.contains(source)) {
    std::optional<Scope> scope;
    if (source.kind == xquery::Source::Kind::document) {
      scope = scope_of_document(source.name);
    } else if (source.kind == xquery::Source::Kind::covered) {
      scope = {&snapshot_->corpus(collection_)};
    } else if (snapshot_->state().collection_ids.contains(source.name)) {
      scope = {&snapshot_->corpus(source.name)};
    }
    scopes_.emplace(source, std::move(scope));
  }
  const std::optional<Scope>& known = scopes_.at(source);
  return known ? &*known : nullptr;
}

/// A name in the collection that the query covers hides the same name in others.
std::optional<StoredDocuments::Scope> StoredDocuments::scope_of_document(
    const std::string& name) const {
  const std::array names{storage::NameRange::of(name)};
  const std::vector<storage::DocumentRun> rows = snapshot_->find(names);
  std::vector<RowSelection> found =
      select_names(rows, names, snapshot_->collection_id(collection_));
  if (found.empty()) found = select_names(rows, names, storage::kAllCollections);
  if (found.empty()) return std::nullopt;
  if (found.size() > 1) {
    xquery::fail("FODC0002",
                 formatted("'{}' names a document in each of several collections", name),
                 "Choose one with -c.");
  }
  const storage::DocumentRun document = found[0].row.split(found[0].bounds).at(1);
  const Corpus& corpus = snapshot_->corpus(snapshot_->collection_name(document.collection));
  TaskSet tasks;
  for (const storage::DocumentPart& part : Locator(*snapshot_).whole_parts_of(document)) {
    for (const worker::ManifestEntry* entry : corpus.entries_of(part.segment)) {
      ExplicitTask listed{{entry->key.position, entry->task()}};
      std::vector<std::uint32_t>& ordinals = listed.task.ordinals;
      if (!ordinals.empty() && !std::ranges::binary_search(ordinals, part.ordinal)) continue;
      if (!entry->is_slice) ordinals = {part.ordinal};
      tasks.listed.push_back(std::move(listed));
    }
  }
  return Scope{&corpus, std::move(tasks)};
}

worker::Task StoredDocuments::task_at(const Scope& scope, worker::Position position) {
  if (!scope.tasks) return scope.corpus->entry_at(position)->task();
  return std::ranges::lower_bound(scope.tasks->listed, position, {}, &ExplicitTask::position)->task;
}

xquery::Items StoredDocuments::roots(const Scope& scope) {
  std::vector<worker::Position> positions;
  if (scope.tasks) {
    positions.push_back(scope.tasks->listed.at(0).position);
  } else {
    const auto is_first = [](const worker::ManifestEntry& entry) {
      return entry.key.position.slice == 0;
    };
    for (const worker::ManifestEntry* entry : scope.corpus->entries(is_first))
      positions.push_back(entry->key.position);
  }
  xquery::Items found;
  for (const worker::Position position : positions) {
    const xquery::Ref<const worker::OpenSegment> segment = open(position);
    const storage::NodeSpan all = segment->tree().stream(0).left;
    const std::vector<std::uint32_t> ordinals = task_at(scope, position).ordinals;
    for (std::size_t i = 0; i < (ordinals.empty() ? all.size() : ordinals.size()); ++i) {
      found.push_back(segment->item(all[ordinals.empty() ? i : ordinals[i]], 0));
    }
  }
  return found;
}

const worker::ManifestEntry* StoredDocuments::entry_at(worker::Position position) const {
  for (const worker::Manifest& manifest : snapshot_->state().manifests) {
    if (const auto* entry = manifest.find({storage::kAllCollections, position}))
      return entry->get();
  }
  return nullptr;
}

xquery::Ref<const worker::OpenSegment> StoredDocuments::open(worker::Position position) {
  const auto known =
      std::ranges::find(recent_, position, [](const auto& entry) { return entry.first; });
  if (known != recent_.end()) {
    std::rotate(recent_.begin(), known, known + 1);
    return recent_.front().second;
  }
  const worker::ManifestEntry* entry = entry_at(position);
  COPPICE_ASSERT(entry != nullptr);
  const auto remote =
      std::make_shared<RemoteTree>(*cluster_, *snapshot_->segments().at(entry->home.segment));
  if (recent_.size() == kRecentSegments) recent_.pop_back();
  return recent_
      .emplace_front(position, xquery::make_ref<worker::OpenSegment>(
                                   std::shared_ptr<storage::Tree>(remote, remote->tree.get()),
                                   number_of(position.document), entry->open_rights, *this))
      .second;
}

xquery::Ref<const worker::OpenSegment> StoredDocuments::open(const worker::Place& place) {
  if (!recent_.empty()) {
    const worker::Slice& last = recent_.front().second->slice();
    if (last.start() <= place && place < last.place(last.tree().size()))
      return recent_.front().second;
  }
  // The owner is the last slice that starts at or before the label.
  const auto starts_before = [&](std::uint32_t slice) {
    const worker::ManifestEntry* entry = entry_at({storage::DocumentId{place.document}, slice});
    return entry != nullptr && entry->first_label <= place.label;
  };
  std::uint32_t slice = 0;
  std::uint32_t stride = 1;
  for (; starts_before(slice + stride); stride *= 2) slice += stride;
  for (stride /= 2; stride > 0; stride /= 2) {
    if (starts_before(slice + stride)) slice += stride;
  }
  return open(worker::Position{storage::DocumentId{place.document}, slice});
}

bool StoredDocuments::covers_one_document() {
  const auto* collection =
      snapshot_->state().collections.find(snapshot_->collection_id(collection_));
  return collection != nullptr && collection->documents == 1;
}

bool StoredDocuments::is_disjoint(const xquery::Source& source, const xpath::Expr& path) {
  if (xquery::is_always_disjoint(path)) return true;
  // The summary of all the collections covers a document in any of them.
  const bool is_covered = source.kind == xquery::Source::Kind::covered;
  const storage::Summary& summary =
      snapshot_->corpus(is_covered ? collection_ : std::nullopt).summary;
  if (!summary.by_path) return false;
  plan::Classes classes{0};
  for (const xpath::Step& step : path.steps) {
    if (step.axis == plan::Axis::attribute) return false;
    classes = plan::follow(summary, classes, {step.axis, storage::NodeKind::element, step.test});
  }
  return !plan::any_nested(summary, classes);
}

}  // namespace coppice::coordinator
