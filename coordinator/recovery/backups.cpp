#include "base/format.hpp"
#include "base/log.hpp"
#include "coordinator/backup/reader.hpp"
#include "coordinator/backup/writer.hpp"
#include "coordinator/catalog/record_index.hpp"
#include "coordinator/catalog/redundancy.hpp"
#include "coordinator/catalog/replica_reader.hpp"
#include "coordinator/compaction/retainer.hpp"
#include "coordinator/load/segment_importer.hpp"
#include "coordinator/placement/workload.hpp"
#include "coordinator/recovery/recovery.hpp"

namespace coppice::coordinator::recovery {
namespace {

Error occupied() {
  return {ErrorCode::bad_input,
          "the database already has documents, subscriptions or deliveries, and a restore does not "
          "overwrite them",
          "Name a new folder with --db."};
}

/// The records' own entries are left out, since a restore makes them again from the runs.
void add_keyed_state(const Snapshot& snapshot, backup::Writer& writer) {
  for (const auto& [id, collection] : snapshot.state().collections) {
    if (!collection.record_options.empty())
      writer.add_record_options(collection.name, collection.record_options);
  }
  for (const storage::CollectionId id : snapshot.state().keyed_collections) {
    const std::string name = snapshot.collection_name(id);
    RecordIndex(snapshot, id).scan([&](const RecordIndex::Entries& entries) {
      std::vector<storage::PortableDeletion> deletions;
      for (const storage::IndexEntry& entry : entries) {
        if (entry.is_deletion()) deletions.push_back({name, entry.key, entry.version});
      }
      writer.add_deletions(deletions);
    });
  }
}

bool has_collections(const Snapshot& snapshot) { return !snapshot.state().collection_ids.empty(); }

}  // namespace

void back_up(Database& database, broker::Broker& broker, Output& output) {
  SnapshotPtr snapshot;
  const std::unique_ptr<storage::BrokerImage> image =
      broker.image([&] { snapshot = database.versions().current(); });
  // Throws if the catalog is damaged, which a restore would find too late.
  snapshot->corpus(std::nullopt);

  backup::Writer writer([&](std::string_view bytes) { output.write(bytes); });
  try {
    for (const auto& [id, segment] : snapshot->segments()) {
      writer.add_segment({id, ReplicaReader(database.cluster(), *segment).read_all()},
                         segment->contents.source_bytes, segment->contents.target_bytes);
    }
  } catch (const SegmentLost& lost) {
    throw naming_documents(lost, *snapshot);
  }
  Locator locator(*snapshot);
  snapshot->for_each_run({.with_sizes = true}, [&](const storage::DocumentRun& run) {
    writer.add_run({snapshot->collection_name(run.collection), run, locator.whole_parts_of(run)});
    return true;
  });
  add_keyed_state(*snapshot, writer);
  writer.finish(database.observed_workload().records(), snapshot->state().retention, *image);
}

RestoreSummary restore(Database& database, broker::Broker& broker, const ByteSource& backup) {
  Versions& versions = database.versions();
  if (has_collections(*versions.current()) || !broker.is_unused()) throw occupied();

  backup::Reader reader(backup);
  SegmentImporter importer(database.cluster(), versions, database.folder());
  while (std::optional<backup::Segment> segment = reader.next_segment()) {
    importer.add_segment(std::move(segment->stored), {.source_bytes = segment->source_bytes,
                                                      .target_bytes = segment->target_bytes});
  }
  RestoreSummary summary;
  Revision revision{.broker = &reader};
  std::vector<InputPart> parts(1);
  while (!(parts[0].runs = reader.next_documents()).empty())
    importer.add_parts(0, wire::encode(parts));
  std::map<std::string, storage::RecordOptions> remembered;
  while (auto options = reader.next_record_options()) remembered.insert(std::move(*options));
  while (!(parts[0].deletions = reader.next_deletions()).empty())
    importer.add_parts(0, wire::encode(parts));
  revision.edit = [&](DocumentEditor& documents) {
    for (const auto& [collection, options] : remembered) documents.remember(collection, options);
    importer.add_to(documents, std::nullopt);
    summary.documents = documents.added();
    summary.source_bytes = documents.added_bytes();
  };
  const std::vector<storage::WorkloadRecord> workload = reader.workload();
  revision.workload = workload;
  if (!reader.retention().empty()) revision.retention = reader.retention();
  database.retainer().pause();

  const bool replaced = broker.replace_if_unused([&] {
    versions.commit([&](const Snapshot& snapshot) {
      if (has_collections(snapshot)) throw occupied();
      revision.stored = importer.finish_segments();
      return std::move(revision);
    });
  });
  if (!replaced) throw occupied();
  database.observed_workload().replace(workload);
  summary.subscriptions = broker.status().subscriptions;
  log_event(formatted("restored a backup, with {} documents", summary.documents));
  return summary;
}

}  // namespace coppice::coordinator::recovery
