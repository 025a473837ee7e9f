#include "coordinator/catalog/versions.hpp"

#include <algorithm>
#include <set>

namespace coppice::coordinator {
namespace {

using storage::DocumentRecord;
using storage::SegmentId;
using storage::StoreId;

std::vector<DocumentPtr> documents_after(const Snapshot& before, Revision& revision,
                                         storage::CatalogChange& change) {
  std::set<std::uint64_t> dropped;
  for (const DocumentPtr& document : revision.dropped) dropped.insert(document->order);
  change.dropped_documents.assign(dropped.begin(), dropped.end());
  std::vector<DocumentPtr> documents = before.documents();
  std::uint64_t last_order = documents.empty() ? 0 : documents.back()->order;
  std::erase_if(documents, [&](const DocumentPtr& kept) { return dropped.contains(kept->order); });
  for (DocumentRecord& document : revision.added) {
    if (document.order == 0) document.order = ++last_order;
    documents.push_back(std::make_shared<const DocumentRecord>(document));
  }
  change.added_documents = std::move(revision.added);
  std::ranges::sort(documents, {}, [](const DocumentPtr& document) { return document->order; });
  return documents;
}

}  // namespace

Versions::Versions(std::unique_ptr<storage::Catalog> catalog, Cluster& cluster,
                   std::uint64_t cache_bytes)
    : catalog_(std::move(catalog)), collector_(cluster) {
  storage::CatalogContents contents = catalog_->read();
  std::vector<StoreId> stores = contents.stores;
  storage::CatalogChange growth;
  while (std::cmp_less(stores.size(), cluster.workers())) {
    stores.push_back(StoreId{stores.empty() ? 1 : static_cast<std::uint32_t>(stores.back()) + 1});
    growth.added_stores.push_back(stores.back());
  }
  cluster.open(stores, cache_bytes);
  if (!growth.added_stores.empty()) contents.version = catalog_->commit(growth);
  open_stores_.assign(stores.begin(), stores.begin() + cluster.workers());
  if (!contents.segments.empty()) {
    last_segment_ = static_cast<std::uint64_t>(contents.segments.back().id);
  }
  adopt(std::move(contents));
  find_garbage(cluster, stores);
}

void Versions::find_garbage(Cluster& cluster, const std::vector<StoreId>& stores) {
  const Segments& named = current_->segments();
  for (const StoreId store : stores) {
    for (const SegmentId id : cluster.store(store).segments()) {
      last_segment_ = std::max(last_segment_.load(), static_cast<std::uint64_t>(id));
      if (!named.contains(id)) {
        collector_.retire(std::make_shared<const storage::SegmentRecord>(
            storage::SegmentRecord{.id = id, .homes = {store}}));
      }
    }
  }
}

SnapshotPtr Versions::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

void Versions::publish(SnapshotPtr snapshot) {
  const std::lock_guard lock(mutex_);
  current_.swap(snapshot);
}

void Versions::adopt(storage::CatalogContents contents) {
  const Segments known = current_ ? current_->segments() : Segments();
  Segments segments;
  for (storage::SegmentRecord& segment : contents.segments) {
    // Running queries hold their leases on the records that are already in memory.
    SegmentPtr& record = segments[segment.id];
    const auto found = known.find(segment.id);
    record = found != known.end() ? found->second
                                  : std::make_shared<const storage::SegmentRecord>(std::move(segment));
  }
  std::vector<DocumentPtr> documents;
  for (DocumentRecord& document : contents.documents) {
    documents.push_back(std::make_shared<const DocumentRecord>(std::move(document)));
  }
  publish(std::make_shared<const Snapshot>(contents.version, std::move(segments), std::move(documents)));
}

void Versions::commit(const std::function<Revision(const Snapshot&)>& revise) {
  const std::lock_guard lock(writing_);
  if (in_doubt_) adopt(catalog_->read());
  in_doubt_ = false;
  const SnapshotPtr before = current();
  Revision revision = revise(*before);
  if (revision.dropped.empty() && revision.added.empty() && revision.stored.empty()) return;
  storage::CatalogChange change;
  std::vector<DocumentPtr> documents = documents_after(*before, revision, change);

  Segments unnamed = before->segments();
  for (const SegmentPtr& segment : revision.stored) unnamed[segment->id] = segment;
  Segments segments;
  for (const DocumentPtr& document : documents) {
    for (const storage::DocumentPart& part : document->parts) {
      if (auto named = unnamed.extract(part.segment)) segments.insert(std::move(named));
    }
  }
  for (const SegmentPtr& segment : revision.stored) {
    if (segments.contains(segment->id)) change.added_segments.push_back(*segment);
  }
  for (const auto& [id, segment] : unnamed) {
    if (before->segments().contains(id)) change.dropped_segments.push_back(id);
  }

  in_doubt_ = true;
  const std::uint64_t version = catalog_->commit(change);
  publish(std::make_shared<const Snapshot>(version, std::move(segments), std::move(documents)));
  in_doubt_ = false;
  for (const auto& [id, segment] : unnamed) collector_.retire(segment);
}

}  // namespace coppice::coordinator
