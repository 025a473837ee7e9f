#include "coordinator/recovery/inspection.hpp"

#include <future>

#include "base/checksum.hpp"
#include "base/format.hpp"
#include "coordinator/catalog/record_index.hpp"
#include "coordinator/catalog/redundancy.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "storage/segment/block.hpp"
#include "storage/segment/fault.hpp"

namespace coppice::coordinator::recovery {
namespace {

using storage::SegmentId;
using storage::StoreId;

constexpr std::uint64_t kRowsPerCheckpoint = 4096;

/// `segment 4`, or `segments 4, 6, 9 and 2 more`.
template <typename Ids>
std::string listed(const Ids& ids) {
  constexpr std::size_t kMostListed = 5;
  std::vector<std::uint64_t> first;
  for (const SegmentId id : ids) {
    if (first.size() < kMostListed) first.push_back(static_cast<std::uint64_t>(id));
  }
  const std::size_t more = ids.size() - first.size();
  return formatted("segment{} {}{}", ids.size() == 1 ? "" : "s", joined_by(first, ", "),
                   more > 0 ? formatted(" and {} more", more) : "");
}

/// Runs `work`, and returns its error if damage or a failing store can have caused that.
template <typename Work>
std::optional<Error> failure_of(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    if (!storage::is_store_failure(error)) throw;
    return error;
  }
}

/// A sum of the hashes of some records, which is the same in any order.
struct RecordSum {
  void add(const storage::IndexEntryView& record) {
    std::string bytes;
    put_index_entry(bytes, record);
    sum += checksum(bytes);
  }

  std::uint64_t sum = 0;
};

/// Whether a keyed collection's index leads to exactly the records that its rows list.
bool index_matches_rows(const Snapshot& snapshot, storage::CollectionId collection,
                        const Checkpoint& checkpoint) {
  RecordSum indexed;
  RecordIndex(snapshot, collection).scan([&](const RecordIndex::Entries& entries) {
    checkpoint();
    for (const storage::IndexEntry& entry : entries) {
      if (!entry.is_deletion()) indexed.add(entry.view());
    }
  });
  RecordSum listed;
  snapshot.for_each_run({.collection = collection}, [&](const storage::DocumentRun& run) {
    ByteReader keys(run.records);
    ByteReader sizes(run.sizes);
    for (std::uint32_t index = 0; index < run.count; ++index) {
      listed.add({keys.string(), keys.string(), run.first + index, sizes.varint()});
    }
    return true;
  });
  return indexed.sum == listed.sum;
}

}  // namespace

Inspection::Inspection(Database& database, broker::Broker& broker, const Checkpoint& checkpoint)
    : cluster_(&database.cluster()), versions_(&database.versions()) {
  versions_->hold([&](SnapshotPtr snapshot, storage::Catalog& catalog) {
    snapshot_ = std::move(snapshot);
    if (const auto failure = failure_of([&] { compare_catalog(catalog.read()); })) {
      report_.problems.push_back(formatted("the catalog cannot be read: {}", failure->what()));
    }
  });
  read_shapes();
  verify_stores(checkpoint);
  if (const auto failure = failure_of([&] { verify_log(*broker.image(), checkpoint); })) {
    report_.problems.push_back(formatted("the broker cannot be read: {}", failure->what()));
  }
  report_stores();
  const std::map<SegmentId, bool> damaged = report_segments();
  if (const auto failure = failure_of([&] { report_documents(damaged, checkpoint); })) {
    report_.problems.push_back(formatted("the documents cannot be read: {}", failure->what()));
  }
  report_indexes(checkpoint);
}

/// Compares the stored catalog with the one in memory. The next start will read the stored one.
void Inspection::compare_catalog(const storage::CatalogContents& stored) {
  for (const auto& [id, segment] : snapshot_->segments()) {
    const auto found =
        std::ranges::lower_bound(stored.segments, id, {}, &storage::SegmentRecord::id);
    if (found == stored.segments.end() || *found != *segment) misrecorded_.insert(id);
  }
  if (stored.segments.size() > snapshot_->segments().size()) {
    report_.problems.emplace_back("the catalog has rows that the cluster did not write");
  }
  std::vector<storage::CollectionRecord> collections;
  for (const auto& [id, collection] : snapshot_->state().collections) {
    if (id != storage::kAllCollections) collections.push_back(collection);
  }
  if (stored.collections != collections) {
    report_.problems.emplace_back("the catalog misdescribes its collections");
  }
}

void Inspection::read_shapes() {
  for (const auto& entry : snapshot_->segments()) {
    const auto read_shape = [&] {
      shapes_.emplace(entry.first, storage::read_directory(entry.second->directory));
    };
    if (failure_of(read_shape)) misrecorded_.insert(entry.first);
  }
}

void Inspection::verify_stores(const Checkpoint& checkpoint) {
  const std::vector<StoreId> stores = versions_->stores();
  versions_->probe(stores);
  std::vector<std::future<void>> running;
  running.reserve(stores.size());
  for (const StoreId store : stores) {
    running.push_back(
        std::async(std::launch::async, [&, store] { verify_store(store, checkpoint); }));
  }
  for (std::future<void>& verified : running) verified.get();
}

void Inspection::verify_store(StoreId store, const Checkpoint& checkpoint) {
  for (const Segments* held : {&snapshot_->segments(), &snapshot_->layout().copies}) {
    for (const auto& [id, segment] : *held) {
      if (std::ranges::count(segment->homes, store) == 0) continue;
      checkpoint();
      if (!cluster_->replicas().is_lost(store)) {
        verify_replica({store, id}, held != &snapshot_->segments());
      }
      if (!cluster_->replicas().is_lost(store)) continue;
      const Lock lock(mutex_);
      unverified_.insert(store);
      return;
    }
  }
}

void Inspection::verify_replica(Replica replica, bool is_copy) {
  const std::optional<Error> failure = failure_of([&] {
    const Reply reply = cluster_->call(cluster_->rank_of(replica.store), worker::Verb::verify,
                                       wire::encode(replica.store, replica.segment, is_copy));
    const auto directory = wire::decode<std::uint64_t>(reply.result());
    if (is_copy || misrecorded_.contains(replica.segment)) return;
    if (directory == checksum(snapshot_->segments().at(replica.segment)->directory)) return;
    throw Error(ErrorCode::damaged, "it is not the segment that the catalog describes");
  });
  Replicas& replicas = cluster_->replicas();
  if (!failure) return replicas.clear(replica);
  // PostgreSQL does not call all damage by that name, so the store is asked whether it still works.
  if (failure->code() == ErrorCode::unavailable) versions_->probe({&replica.store, 1});
  if (replicas.is_lost(replica.store)) return;
  replicas.report(replica, {ErrorCode::damaged, failure->what()});
  const Lock lock(mutex_);
  by_cause_[{replica.store, failure->what()}].push_back(replica.segment);
}

void Inspection::verify_log(storage::BrokerImage& image, const Checkpoint& checkpoint) {
  const storage::BrokerState state = image.state();
  const storage::LogState& log = state.log;
  while (!image.next_subscriptions().empty()) checkpoint();
  std::uint64_t last = log.dropped_sequence;
  const auto pass = [&](std::uint64_t sequence, bool is_sound, std::string_view otherwise) {
    if (!is_sound) {
      report_.problems.push_back(
          formatted("the broker's deliveries {} to {} are {}", last + 1, sequence, otherwise));
    }
    last = sequence;
  };
  while (const std::optional<storage::DatedPage> dated = image.next_page()) {
    checkpoint();
    const storage::DeliveryPage& page = dated->page;
    const std::uint64_t before = page.last_sequence - page.deliveries;
    last = past_gap(state.restores, last);
    pass(before, before == last, "missing");
    pass(page.last_sequence, !failure_of([&] { storage::verify_block(page.block); }), "damaged");
  }
  pass(log.last_sequence, log.last_sequence == last, "missing");
}

bool Inspection::can_be_read(const storage::SegmentRecord& segment) {
  if (!sound_homes(segment, cluster_->replicas()).empty()) return true;
  const auto answers = [&](StoreId home) { return !cluster_->replicas().is_lost(home); };
  // Damage to every replica may yet lie in different blocks.
  return std::ranges::count_if(segment.homes, answers) > 1 &&
         !failure_of([&] { ReplicaReader(*cluster_, segment).read_all(); });
}

void Inspection::report_stores() {
  std::vector<std::string>& problems = report_.problems;
  const auto title = [&](StoreId store) {
    return formatted("store {}, on worker {}", static_cast<std::uint32_t>(store),
                     number_of(cluster_->rank_of(store)));
  };
  const Lock lock(mutex_);
  for (const auto& [store, cause] : cluster_->replicas().lost()) {
    problems.push_back(formatted("{}, does not answer: {}", title(store), cause.what()));
    unverified_.erase(store);
  }
  for (const StoreId store : unverified_) {
    problems.push_back(
        formatted("{}, did not answer for a while, and was not checked to the end", title(store)));
  }
  for (const auto& [place, ids] : by_cause_) {
    problems.push_back(formatted("{}: {}: {}", title(place.first), listed(ids), place.second));
  }
  if (!misrecorded_.empty()) problems.push_back("the catalog misdescribes " + listed(misrecorded_));
}

std::map<SegmentId, bool> Inspection::report_segments() {
  std::map<SegmentId, bool> damaged;
  std::vector<SegmentId> scarce;
  for (const auto& [id, segment] : snapshot_->segments()) {
    ++report_.segments;
    report_.stored_bytes += segment->stored_bytes * segment->homes.size();
    if (segment->homes.size() < versions_->replicas()) scarce.push_back(id);
    if (misrecorded_.contains(id) ||
        sound_homes(*segment, cluster_->replicas()) != segment->homes) {
      damaged[id] = !can_be_read(*segment);
    }
  }
  if (!scarce.empty()) report_.problems.push_back("too few replicas are kept of " + listed(scarce));
  return damaged;
}

/// Holds each row of documents against the segments.
void Inspection::report_documents(const std::map<SegmentId, bool>& damaged,
                                  const Checkpoint& checkpoint) {
  Locator locator(*snapshot_);
  std::uint64_t documents = 0;
  std::uint64_t misdescribed = 0;
  std::uint64_t rows = 0;
  snapshot_->for_each_run({}, [&](const storage::DocumentRun& run) {
    if (++rows % kRowsPerCheckpoint == 0) checkpoint();
    const std::vector<storage::DocumentPart> parts = locator.parts_of(run);
    bool fits = !parts.empty();
    bool affected = false;
    bool lost = false;
    for (const storage::DocumentPart& part : parts) {
      const auto shape = shapes_.find(part.segment);
      fits = fits && (shape == shapes_.end() || shape->second.admits(part, run.count));
      const auto found = damaged.find(part.segment);
      affected = affected || found != damaged.end();
      lost = lost || (found != damaged.end() && found->second);
    }
    documents += run.count;
    misdescribed += fits ? 0 : run.count;
    if (!affected && fits) return true;
    run.for_each_name([&](const std::string& name) {
      report_.damaged_documents.push_back(
          {snapshot_->collection_name(run.collection), name, lost || !fits});
    });
    return true;
  });
  if (misdescribed > 0) {
    report_.problems.push_back(
        formatted("the catalog misdescribes {} of the documents", misdescribed));
  }
  if (const std::uint64_t counted = snapshot_->totals().documents; documents != counted) {
    report_.problems.push_back(
        formatted("the catalog lists {} documents, and counts {}", documents, counted));
  }
}

void Inspection::report_indexes(const Checkpoint& checkpoint) {
  for (const storage::CollectionId id : snapshot_->state().keyed_collections) {
    bool matches = false;
    const auto failure =
        failure_of([&] { matches = index_matches_rows(*snapshot_, id, checkpoint); });
    if (matches) continue;
    report_.problems.push_back(
        formatted("the keys of '{}' cannot be trusted: {}", snapshot_->collection_name(id),
                  failure ? failure->what() : "its index and its rows differ"));
  }
}

CheckReport check(Database& database, broker::Broker& broker, const Checkpoint& checkpoint) {
  return Inspection(database, broker, checkpoint).report();
}

}  // namespace coppice::coordinator::recovery
