#include "coordinator/database/database.hpp"

#include "coordinator/catalog/record_index.hpp"
#include "coordinator/catalog/redundancy.hpp"
#include "coordinator/cluster/roll_call.hpp"
#include "coordinator/compaction/compactor.hpp"
#include "coordinator/compaction/retainer.hpp"
#include "coordinator/compaction/upgrade.hpp"
#include "coordinator/load/load_session.hpp"
#include "coordinator/placement/rebalance.hpp"
#include "coordinator/placement/workload.hpp"
#include "coordinator/placement/workload_profile.hpp"
#include "coordinator/run/explanation.hpp"
#include "coordinator/run/explanation_output.hpp"
#include "coordinator/run/path_tree.hpp"
#include "coordinator/run/whole_document.hpp"
#include "coordinator/run/xquery_explanation.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator {

struct Database::Parts {
  Parts(transport::Transport& transport, std::unique_ptr<storage::Catalog> catalog,
        std::uint64_t cache_bytes, unsigned replicas, std::filesystem::path path)
      : folder(std::move(path)),
        cluster(transport),
        versions(std::move(catalog), cluster, cache_bytes, replicas),
        workload(versions),
        compactor(cluster, versions, folder),
        retainer(versions) {
    cluster.spill_to(folder);
  }

  /// Runs `work` on the current version. If a segment is lost, the error names its documents.
  template <typename Work>
  auto read(Work work) {
    const SnapshotPtr snapshot = versions.current();
    try {
      return work(*snapshot);
    } catch (const SegmentLost& lost) {
      throw naming_documents(lost, *snapshot);
    }
  }

  /// Commits the edit that `choose` returns, if any, and returns how many documents it removed. The
  /// space of segments that have none left comes back before that, and the rest in the background.
  template <typename Choose>
  std::uint64_t remove(Choose choose) {
    std::uint64_t removed = 0;
    versions.commit([&](const Snapshot& snapshot) {
      const std::function<void(DocumentEditor&)> edit = choose(snapshot);
      if (!edit) return Revision();
      return Revision{.edit = [&, edit](DocumentEditor& documents) {
        edit(documents);
        removed = documents.removed();
      }};
    });
    versions.collector().collect();
    return removed;
  }

  std::filesystem::path folder;
  Cluster cluster;
  Versions versions;
  Workload workload;
  Compactor compactor;
  Retainer retainer;
};

namespace {

const Assignments* assignments_for(const Query& query, const Snapshot& snapshot) {
  return is_plain(query) && query.columns.empty() ? snapshot.assignments(query.xpath) : nullptr;
}

}  // namespace

Database::Database(transport::Transport& transport, std::unique_ptr<storage::Catalog> catalog,
                   std::uint64_t cache_bytes, unsigned replicas, std::filesystem::path folder)
    : parts_(std::make_unique<Parts>(transport, std::move(catalog), cache_bytes, replicas,
                                     std::move(folder))) {}

Database::~Database() = default;

Cluster& Database::cluster() { return parts_->cluster; }
Versions& Database::versions() { return parts_->versions; }
const std::filesystem::path& Database::folder() const { return parts_->folder; }
Workload& Database::observed_workload() { return parts_->workload; }

void Database::query(const Query& query, Output& output) {
  if (query.is_xquery()) {
    return parts_->read([&](const Snapshot& snapshot) {
      XQueryRun(query, snapshot, parts_->cluster, output).write_answer();
    });
  }
  parts_->read([&](const Snapshot& snapshot) {
    QueryRun(query, snapshot.corpus(query.collection), assignments_for(query, snapshot),
             parts_->cluster, output)
        .write_answer();
  });
  if (is_plain(query)) parts_->workload.observe(query.xpath, query.collection.value_or(""));
}

void Database::explain(const Query& query, bool analyze, Output& output, bool as_json) {
  parts_->read([&](const Snapshot& snapshot) {
    if (query.is_xquery()) {
      XQueryRun run(query, snapshot, parts_->cluster, output);
      return output.write(as_json ? explanation_json(explained_plan(run, analyze))
                                  : explanation(run, analyze));
    }
    QueryRun run(query, snapshot.corpus(query.collection), assignments_for(query, snapshot),
                 parts_->cluster, output);
    const ExplainedPlan plan = explained_plan(run, parts_->cluster, analyze);
    output.write(as_json ? explanation_json(plan) : explanation_text(plan));
  });
}

LoadSummary Database::load(const std::string& collection, const ByteSource& stream) {
  return receive_load(collection, stream, parts_->cluster, parts_->versions, parts_->folder);
}

std::optional<storage::RecordOptions> Database::record_options(const std::string& collection) {
  const SnapshotPtr snapshot = parts_->versions.current();
  const storage::CollectionId* id = snapshot->state().collection_ids.find(collection);
  if (id == nullptr) return std::nullopt;
  return snapshot->state().collections.at(*id).record_options;
}

std::vector<std::string> Database::find_applied(const std::string& collection,
                                                std::span<const std::string> digests) {
  const SnapshotPtr snapshot = parts_->versions.current();
  const storage::CollectionId* id = snapshot->state().collection_ids.find(collection);
  if (id == nullptr) return {};
  const std::vector<bool> is_applied = RecordIndex(*snapshot, *id).find_applied(digests);
  std::vector<std::string> applied;
  for (std::size_t at = 0; at < digests.size(); ++at) {
    if (is_applied[at]) applied.push_back(digests[at]);
  }
  return applied;
}

std::uint64_t Database::remove(const Collection& collection,
                               const std::vector<std::string>& names) {
  return parts_->remove([&](const Snapshot& snapshot) -> std::function<void(DocumentEditor&)> {
    std::vector<RowSelection> found = find_named(snapshot, collection, names);
    if (found.empty()) return {};
    return [found = std::move(found)](DocumentEditor& documents) { documents.remove(found); };
  });
}

std::uint64_t Database::remove_collection(const std::string& collection) {
  return parts_->remove([&](const Snapshot& snapshot) {
    return [id = snapshot.collection_id(collection)](DocumentEditor& documents) {
      documents.remove_collection(id);
    };
  });
}

std::uint64_t Database::remove_before(const std::string& collection, std::int64_t time) {
  return parts_->remove([&](const Snapshot& snapshot) {
    return std::bind_front(remove_arrived_before, snapshot.collection_id(collection), time);
  });
}

RetentionRule Database::retain(const RetainRequest& request) {
  return parts_->retainer.change(request);
}

std::vector<RetentionRule> Database::retention_rules() { return parts_->retainer.rules(); }

Retainer& Database::retainer() { return parts_->retainer; }

bool Database::is_ready() { return call_roll(parts_->cluster, parts_->versions.stores()).all_well; }

std::uint64_t Database::waiting_queries() { return parts_->cluster.query_budget().waiting(); }

void Database::get(const Collection& collection, const std::string& name, Output& output) {
  parts_->read([&](const Snapshot& snapshot) {
    const SnapshotState alone = isolate_document(snapshot, collection, name, parts_->cluster);
    const Corpus corpus(alone, storage::kAllCollections, snapshot.registry());
    const Query root{.xpath = "/"};
    write_whole_document(
        [&](Output& text) {
          QueryRun(root, corpus, nullptr, parts_->cluster, text).write_answer();
        },
        output);
  });
}

void Database::list(const Collection& collection,
                    const std::function<void(const std::string&)>& take) {
  const SnapshotPtr snapshot = parts_->versions.current();
  snapshot->for_each_run({.collection = snapshot->collection_id(collection)},
                         [&](const storage::DocumentRun& run) {
                           run.for_each_name(take);
                           return true;
                         });
}

std::vector<CollectionStatus> Database::collections() {
  const SnapshotPtr snapshot = parts_->versions.current();
  std::vector<CollectionStatus> all;
  for (const auto& [name, id] : snapshot->state().collection_ids) {
    const CollectionState& collection = snapshot->state().collections.at(id);
    all.push_back({name, collection.documents, collection.source_bytes, collection.record_options});
  }
  return all;
}

std::vector<PathCount> Database::paths(const Collection& collection, const Check& check) {
  return parts_->read([&](const Snapshot& snapshot) {
    return path_tree(snapshot.corpus(collection), parts_->cluster, check);
  });
}

Status Database::status() {
  const SnapshotPtr snapshot = parts_->versions.current();
  Cluster& cluster = parts_->cluster;
  const CollectionState totals = snapshot->totals();
  Status status{snapshot->version(), totals.documents, totals.source_bytes};
  status.old_segments = snapshot->state().old_segments;
  const RollCall roll = call_roll(cluster, parts_->versions.stores());
  for (const transport::Rank rank : cluster.worker_ranks()) {
    const worker::WorkerInfo& info = cluster.info(rank);
    WorkerStatus& worker = status.workers.emplace_back(
        WorkerStatus{number_of(rank), info.pid, info.host, info.threads});
    const std::optional<worker::Usage>& usage = roll.workers[worker_at(rank)];
    worker.answers = usage.has_value();
    worker.cpu_seconds = usage ? usage->cpu_seconds : 0;
    worker.memory_bytes = usage ? usage->resident_bytes : 0;
  }
  for (const auto& [store, usage] : snapshot->state().usage) {
    WorkerStatus& worker = status.workers[cluster.worker_of(store)];
    worker.segments += usage.segments;
    worker.stored_bytes += usage.bytes;
    status.stored_bytes += usage.bytes;
  }
  for (const storage::CopyRecord& copy : snapshot->layout().layout.copies) {
    WorkerStatus& worker = status.workers[cluster.worker_of(copy.store)];
    ++worker.copies;
    worker.copied_bytes += copy.stored_bytes;
  }
  parts_->versions.probe(roll.heard_stores);
  status.redundancy = redundancy_of(*snapshot, cluster, parts_->versions);
  status.degraded = status.redundancy.degraded();
  status.coordinator_cpu_seconds = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
  return status;
}

void Database::add_workload(const std::vector<std::string>& queries) {
  for (const std::string& query : queries) xpath::parse(query);
  parts_->workload.add(queries);
}

void Database::clear_workload() { parts_->workload.clear(); }

std::vector<WorkloadEntry> Database::workload(const Check& check) {
  const SnapshotPtr snapshot = parts_->versions.current();
  std::vector<WorkloadEntry> entries;
  for (QueryProfile& profile :
       profile_workload(parts_->workload.records(), *snapshot, parts_->cluster,
                        plan::Algorithm::automatic, check)) {
    entries.push_back(std::move(profile.entry));
  }
  return entries;
}

PlacementReport Database::rebalance(const RebalanceOptions& options, const Check& check) {
  return coordinator::rebalance(options, parts_->workload.records(), parts_->cluster,
                                parts_->versions, parts_->folder, check);
}

PlacementReport Database::fit_to_workers() {
  return coordinator::fit_to_workers(parts_->cluster, parts_->versions);
}

UpgradeReport Database::upgrade(std::uint64_t most, const Check& check) {
  return upgrade_segments(most, parts_->cluster, parts_->versions, check);
}

void Database::compact() { parts_->compactor.catch_up(); }

}  // namespace coppice::coordinator
