// What the database reports about itself and its changes, and the options of a rebalance. The API
// encodes these as JSON, and the coordinator's subfolders fill them in.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "plan/algorithm.hpp"
#include "storage/catalog/record_options.hpp"
#include "storage/ids.hpp"

namespace coppice::coordinator {

struct WorkerStatus {
  int rank = 0;
  int pid = 0;
  std::string host;
  unsigned threads = 0;
  std::uint64_t segments = 0;
  std::uint64_t stored_bytes = 0;
  std::uint64_t copies = 0;  // of other workers' streams
  std::uint64_t copied_bytes = 0;
  double cpu_seconds = 0;          // of its process, since the start
  std::uint64_t memory_bytes = 0;  // resident
  bool answers = true;             // otherwise those two are 0
};

/// A store that cannot give all that it should.
struct FailingStore {
  std::uint32_t store = 0;
  int rank = 0;
  bool answers = false;
  std::uint64_t bad_segments = 0;  // missing or damaged; all of them, unless it answers
  std::string cause;
};

/// How far the stores fall short of `replicas` sound copies of each segment.
struct Redundancy {
  unsigned replicas = 1;
  std::uint64_t degraded_segments = 0;  // with fewer copies, but at least one
  std::uint64_t lost_segments = 0;      // with none
  std::vector<FailingStore> failing_stores;

  bool degraded() const { return degraded_segments + lost_segments + failing_stores.size() > 0; }
};

struct Status {
  std::uint64_t version = 0;
  std::uint64_t documents = 0;
  std::uint64_t source_bytes = 0;
  std::uint64_t stored_bytes = 0;
  std::vector<WorkerStatus> workers;
  double coordinator_cpu_seconds = 0;
  bool degraded = false;  // as `redundancy` has it
  Redundancy redundancy;
  std::uint64_t disk_bytes = 0;    // all that the database's folder takes
  std::uint64_t old_segments = 0;  // of an earlier format, which `upgrade` would rewrite
};

/// A query of the workload, with the statistics of Machdi, Amagasa and Kitagawa.
struct WorkloadEntry {
  std::string query;
  std::uint64_t occurrences = 0;
  double alpha = 0;  // its share of all occurrences
  double beta = 0;   // nodes in path solutions, for each input node
  double gamma = 0;  // nodes in the answer, for each input node
};

enum class Strategy : std::uint8_t { gmx, doc, dclus };
/// How the distance between two clusters is taken.
enum class Linkage : std::uint8_t { single, complete, average };

struct RebalanceOptions {
  Strategy strategy = Strategy::gmx;
  Linkage linkage = Linkage::average;
  bool dry_run = false;
  /// What the workload's queries will ask for. Their costs depend on it.
  plan::Algorithm algorithm = plan::Algorithm::automatic;
};

/// What a change of placement did, or would do.
struct PlacementReport {
  struct Worker {
    int rank = 0;
    double load_before = 0;  // its share of the estimated work, from 0 to 1
    double load_after = 0;
    std::uint64_t bytes_before = 0;  // stored, with copies
    std::uint64_t bytes_after = 0;
  };
  std::vector<Worker> workers;
  double imbalance_before = 0;  // of the loads, by Eq. 5
  double imbalance_after = 0;
  std::uint64_t moved_segments = 0;
  std::uint64_t moved_bytes = 0;
  std::uint64_t copies = 0;
  std::uint64_t copied_bytes = 0;
  std::uint64_t split_queries = 0;  // that run path by path somewhere
  // The measured rates of Eq. 1, in stream nodes a second.
  double read_rate = 0;
  double join_rate = 0;
  double send_rate = 0;
};

/// The bounds within which a collection is kept. Its oldest documents go once it passes either.
struct RetentionRule {
  std::string collection;
  std::optional<std::uint64_t> seconds;  // since a document arrived
  std::optional<std::uint64_t> bytes;    // of source, for all its documents
};

/// A bound that is absent stays as it is, unless `forever` ends both.
struct RetainRequest : RetentionRule {
  bool forever = false;
};

struct CollectionStatus {
  std::string name;
  std::uint64_t documents = 0;
  std::uint64_t source_bytes = 0;
  storage::RecordOptions record_options;
};

/// One rooted path of elements, perhaps ending in an attribute.
struct PathCount {
  std::uint32_t depth = 0;  // 0 for a root element; the parent is the last entry one less deep
  std::string name;         // as written; an attribute's starts with @
  std::uint64_t count = 0;
  std::string sample;  // the start of the first value that is not blank, or empty
};

/// What the changes of a keyed load did, each taken in its turn.
struct RecordCounts {
  std::uint64_t added = 0;
  std::uint64_t replaced = 0;
  std::uint64_t deleted = 0;
  std::uint64_t ignored = 0;            // for their older versions, or as unknown deletions
  std::uint64_t unknown_deletions = 0;  // of keys that no record had
};

struct LoadSummary {
  std::uint64_t documents = 0;
  std::uint64_t replaced = 0;
  std::uint64_t segments = 0;
  std::uint64_t source_bytes = 0;
  std::uint64_t stored_bytes = 0;
  std::uint64_t degraded_segments = 0;  // stored with fewer copies than are asked for
  RecordCounts records;
  std::uint64_t skipped_files = 0;    // that had been applied before
  std::uint64_t skipped_records = 0;  // by lenient reading
};

struct UpgradeReport {
  std::uint64_t upgraded_segments = 0;
  std::uint64_t old_segments = 0;  // that are left
};

/// Fills the buffer with up to `size` bytes and returns how many; 0 at the end.
using ByteSource = std::function<std::size_t(char* buffer, std::size_t size)>;

/// Deletes a store that does not answer, so that its worker makes it anew.
using DiscardStore = std::function<void(storage::StoreId)>;

}  // namespace coppice::coordinator
