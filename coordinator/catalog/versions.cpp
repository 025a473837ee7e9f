#include "coordinator/catalog/versions.hpp"

#include <algorithm>
#include <utility>

#include "storage/segment/fault.hpp"

namespace coppice::coordinator {
namespace {

using storage::SegmentId;
using storage::StoreId;

/// The stores that have stopped answering. A change tries these again first, so that it does not
/// skip a store that has come back.
std::vector<StoreId> lost_stores(const Cluster& cluster) {
  std::vector<StoreId> stores;
  for (const auto& [store, cause] : cluster.replicas().lost()) stores.push_back(store);
  return stores;
}

}  // namespace

Versions::Versions(std::unique_ptr<storage::Catalog> catalog, Cluster& cluster,
                   std::uint64_t cache_bytes, unsigned replicas)
    : catalog_(std::move(catalog)),
      cluster_(&cluster),
      replicas_(replicas),
      collector_(cluster),
      monitor_(cluster, std::bind_front(&Versions::retire_orphans, this)) {
  storage::CatalogContents contents = catalog_->read();
  std::vector<StoreId> stores = contents.stores;
  storage::CatalogChange growth;
  while (std::cmp_less(stores.size(), cluster.workers())) {
    stores.push_back(StoreId{stores.empty() ? 1 : number_of(stores.back()) + 1});
    growth.added_stores.push_back(stores.back());
  }
  cluster.open(stores, cache_bytes);
  // A store comes into being when it is first used, which must be before the catalog lists it.
  for (const StoreId store : growth.added_stores) cluster.store(store).segments();
  if (!growth.added_stores.empty()) contents.version = catalog_->apply(growth);
  open_stores_.assign(stores.begin(), stores.begin() + cluster.workers());
  spare_stores_.assign(stores.begin() + cluster.workers(), stores.end());
  stored_workload_ = std::move(contents.workload);
  last_retiring_ = contents.version;

  SnapshotState state = state_of(std::move(contents), registry_, cluster);
  std::vector<SegmentPtr> segments;
  for (const auto& [id, segment] : state.segments) segments.push_back(segment);
  publish(std::move(state), segments, true);

  monitor_.probe(stores);
  const std::map<StoreId, Error> lost = cluster.replicas().lost();
  for (const auto& [store, cause] : lost) {
    if (lost.size() == stores.size() || !storage::is_store_failure(cause)) throw Error(cause);
  }
}

void Versions::retire_orphans(StoreId store, std::span<const SegmentId> orphans) {
  for (const SegmentId id : orphans) {
    reserve(id);
    collector_.retire({{id, {store}}});
  }
}

void Versions::reserve(SegmentId id) {
  const Lock lock(mutex_);
  last_segment_ = std::max(last_segment_, number_of(id));
}

SegmentId Versions::new_segment_id() {
  const Lock lock(mutex_);
  return SegmentId{++last_segment_};
}

HomeChooser Versions::home_chooser() {
  probe(lost_stores(*cluster_));
  const std::map<StoreId, Error> lost = cluster_->replicas().lost();
  std::map<StoreId, std::string> hosts;
  for (const StoreId store : open_stores_) {
    if (!lost.contains(store)) hosts[store] = cluster_->info(cluster_->rank_of(store)).host;
  }
  if (hosts.empty()) throw Error(lost.at(open_stores_.front()));
  return {hosts, replicas_};
}

std::vector<StoreId> Versions::stores() const {
  const Lock lock(mutex_);
  std::vector<StoreId> all = open_stores_;
  all.insert(all.end(), spare_stores_.begin(), spare_stores_.end());
  return all;
}

SnapshotPtr Versions::current() const {
  const Lock lock(mutex_);
  return current_;
}

void Versions::publish(SnapshotState state, std::span<const SegmentPtr> added, bool is_new_layout) {
  for (const SegmentPtr& segment : added) {
    reserve(segment->id);
    cluster_->replicas().add(segment->id, segment->homes);
  }
  if (is_new_layout) {
    for (const storage::CopyRecord& copy : state.layout->layout.copies) {
      reserve(copy.id);
      cluster_->replicas().add(copy.id, {&copy.store, 1}, copy.original);
    }
  }
  SnapshotPtr snapshot = std::make_shared<const Snapshot>(std::move(state), *catalog_, registry_);
  const Lock lock(mutex_);
  std::erase_if(leased_, [](const auto& lease) { return lease.second.expired(); });
  leased_.emplace_back(snapshot->version(), snapshot);
  current_.swap(snapshot);
}

void Versions::observe(Observer observer) {
  const Lock lock(writing_);
  observer_ = std::move(observer);
}

bool Versions::purge_rows() {
  Lock lock(mutex_);
  while (leased_.front().second.expired()) leased_.pop_front();
  const std::uint64_t version = std::min(leased_.front().first, last_retiring_);
  if (version > last_purged_) {
    lock.unlock();
    catalog_->purge(version);
    lock.lock();
    last_purged_ = std::max(last_purged_, version);
  }
  return last_purged_ < last_retiring_;
}

void Versions::hold(const std::function<void(SnapshotPtr, storage::Catalog&)>& look) {
  const Lock lock(writing_);
  if (attempt_) conclude(has_happened());
  look(current(), *catalog_);
}

void Versions::commit(const std::function<Revision(const Snapshot&)>& revise) {
  const Lock lock(writing_);
  if (attempt_) conclude(has_happened());
  probe(lost_stores(*cluster_));
  const SnapshotPtr before = current();
  const Revision revision = revise(*before);
  const bool drops_stores = revision.drop_spare_stores && stores().size() > open_stores_.size();
  if (revision.empty() && !drops_stores) return;
  attempt_ = {revision.brought_to(*before), drops_stores};
  carry_out(revision, *before);
}

void Versions::carry_out(const Revision& revision, const Snapshot& before) {
  try {
    catalog_->commit([&](storage::DocumentTable& table) {
      writing_.assume_held();
      attempt_->transition = work_out(revision, before, table, *cluster_);
      storage::CatalogChange change = std::move(attempt_->transition->change);
      if (attempt_->drops_spare_stores) {
        const Lock lock(mutex_);
        change.dropped_stores = spare_stores_;
      }
      return change;
    });
  } catch (const std::exception& exception) {
    bool happened = false;
    try {
      happened = has_happened();
    } catch (const Error&) {
      const Error error = as_error(exception);
      throw Error(ErrorCode::unavailable,
                  std::string("the change may or may not be committed: ") + error.what(),
                  error.hint());
    }
    if (!happened) {
      conclude(false);
      throw;
    }
  }
  conclude(true);
}

bool Versions::has_happened() {
  return attempt_->transition && catalog_->version() == attempt_->transition->after.version;
}

void Versions::conclude(bool happened) {
  Attempt attempt = *std::exchange(attempt_, std::nullopt);
  if (!happened) {
    for (const SegmentPtr& segment : attempt.brought) collector_.retire(*segment);
    return;
  }
  Transition& transition = *attempt.transition;
  const std::uint64_t version = transition.after.version;
  const bool is_new_layout = transition.after.layout != current()->state().layout;
  publish(std::move(transition.after), transition.added, is_new_layout);
  for (const SegmentPtr& segment : transition.garbage) collector_.retire(*segment);

  std::vector<StoreId> dropped_stores;
  {
    const Lock lock(mutex_);
    if (transition.retires_rows) last_retiring_ = version;
    if (attempt.drops_spare_stores) dropped_stores.swap(spare_stores_);
  }
  for (const StoreId store : dropped_stores) monitor_.dismiss(store);
  if (observer_) observer_(transition.touched);
}

}  // namespace coppice::coordinator
