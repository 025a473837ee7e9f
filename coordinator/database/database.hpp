// The entry point to the coordinator: a method for each thing that a client can ask of the stored
// documents. The API's routes call it, and it drives the other subfolders.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/query.hpp"
#include "coordinator/reports.hpp"
#include "storage/catalog/catalog.hpp"
#include "transport/transport.hpp"

namespace coppice::coordinator {

class Cluster;
class Retainer;
class Versions;
class Workload;

/// The database as rank 0 serves it. Any thread may call any method; each call sees one version of
/// the catalog. An absent collection means all of them, and an unknown one is `not_found`.
class Database {
 public:
  using Collection = std::optional<std::string>;
  /// Called now and then during long work, and may throw to end it.
  using Check = std::function<void()>;

  /// Returns once every worker has opened its stores. Takes over receiving on `transport`. The
  /// workers are told to stop when the database is destroyed, or if this throws. New segments go to
  /// `replicas` workers each. `folder` is the database's, where large loads spool.
  Database(transport::Transport& transport, std::unique_ptr<storage::Catalog> catalog,
           std::uint64_t cache_bytes, unsigned replicas = 1, std::filesystem::path folder = {});
  ~Database();

  void query(const Query& query, Output& output);
  /// Writes the plan. With `analyze` the query runs too, and its results are dropped.
  void explain(const Query& query, bool analyze, Output& output, bool as_json = false);

  /// Stores the stream that a `Loader` wrote, and commits it if it ends as it should.
  LoadSummary load(const std::string& collection, const ByteSource& stream);
  /// Those that a collection remembers, or nothing if there is no such collection.
  std::optional<storage::RecordOptions> record_options(const std::string& collection);
  /// Those of the digests whose files a keyed collection has applied.
  std::vector<std::string> find_applied(const std::string& collection,
                                        std::span<const std::string> digests);
  /// Removes all the named documents or, if one is unknown, none. Returns how many went.
  std::uint64_t remove(const Collection& collection, const std::vector<std::string>& names);
  std::uint64_t remove_collection(const std::string& collection);
  /// Removes the documents that arrived before a time, in seconds since 1970, in one commit.
  std::uint64_t remove_before(const std::string& collection, std::int64_t time);
  /// Sets the bounds within which a collection is kept, and returns them. It need not exist yet.
  RetentionRule retain(const RetainRequest& request);
  /// By collection.
  std::vector<RetentionRule> retention_rules();

  void get(const Collection& collection, const std::string& name, Output& output);
  /// Passes on each document's name, in load order. They are never in memory together.
  void list(const Collection& collection, const std::function<void(const std::string&)>& take);
  /// By name.
  std::vector<CollectionStatus> collections();
  /// In pre-order, attributes first, and otherwise by first occurrence.
  std::vector<PathCount> paths(
      const Collection& collection, const Check& check = [] {});
  /// These two return within seconds, even if a rank or a store does not answer.
  /// All but `disk_bytes`, which `folder_size` gives.
  Status status();
  /// Whether every rank and store answers.
  bool is_ready();
  /// How many queries wait for memory.
  std::uint64_t waiting_queries();

  /// Counts each query once more in the workload. Adds none if one does not parse.
  void add_workload(const std::vector<std::string>& queries);
  void clear_workload();
  /// The added queries and those that have been asked, most frequent first.
  std::vector<WorkloadEntry> workload(const Check& check = [] {});
  /// Moves and copies data while queries go on, and commits once. `check` can end it until the
  /// moves begin.
  PlacementReport rebalance(
      const RebalanceOptions& options, const Check& check = [] {});
  /// After a start with another number of workers: evens out their bytes with few moves, and gives
  /// up the stores beyond one for each.
  PlacementReport fit_to_workers();

  /// Rewrites up to `most` segments of an older format, while queries and changes go on.
  UpgradeReport upgrade(
      std::uint64_t most = UINT64_MAX, const Check& check = [] {});
  /// Finishes the merges, repacks, recounts and purges that are due, in place of leaving them to
  /// the background.
  void compact();

  // For the broker and for coordinator/recovery, which are built on the same parts.
  Cluster& cluster();
  Versions& versions();
  const std::filesystem::path& folder() const;
  Workload& observed_workload();
  Retainer& retainer();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace coppice::coordinator
