// The catalog's records, and the interface through which the coordinator keeps them durable.
// storage/postgres implements it, and docs/catalog.md describes the tables.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <map>
#include "storage/catalog/index_layer.hpp"
#include "storage/catalog/record_options.hpp"
#include "storage/catalog/segment_contents.hpp"

namespace coppice::storage {

struct SegmentRecord {
  SegmentId id{};
  std::vector<StoreId> homes;  // each holds all of the segment
  std::uint64_t stored_bytes = 0;
  std::uint32_t format = 0;
  std::string directory;  // a copy of block 0, for planning without the workers
  SegmentContents contents;

  bool operator==(const SegmentRecord&) const = default;
};

struct CollectionRecord {
  CollectionId id{};
  std::string name;
  std::uint64_t documents = 0;
  std::uint64_t source_bytes = 0;

  RecordOptions record_options;
  std::vector<IndexLayer> layers;  // of its record index, oldest first

  /// A keyed collection outlasts its documents, since it knows what was deleted and applied.
  bool exists() const { return documents > 0 || record_options.is_keyed(); }
  bool operator==(const CollectionRecord&) const = default;
};

/// Some of a segment's blocks, kept on another store under an id of their own. It is disposable.
struct CopyRecord {
  SegmentId id{};
  SegmentId original{};
  StoreId store{};
  std::uint64_t stored_bytes = 0;
};

/// Where one query of the workload runs for one segment, if not simply at its home.
struct AssignmentRecord {
  std::string query;
  SegmentId segment{};
  /// Each is the segment or a copy of it: one for the whole query, or one for each of its paths.
  std::vector<SegmentId> sites;
};

/// What GMX adds to the homes.
struct Layout {
  std::vector<CopyRecord> copies;             // by id
  std::vector<AssignmentRecord> assignments;  // in the order given
};

struct WorkloadRecord {
  std::string query;
  std::uint64_t occurrences = 0;
  std::string collection;  // that it has been asked of; empty for all of them
};

/// The bounds within which a collection is kept. 0 is no bound.
struct RetentionRecord {
  std::string collection;
  std::uint64_t seconds = 0;
  std::uint64_t bytes = 0;
};

/// The ids that the next document, collection and block of a record index will get.
struct NextIds {
  DocumentId document{1};
  CollectionId collection{1};
  std::uint64_t index_block = 1;

  bool operator==(const NextIds&) const = default;
};

/// All of the catalog but its documents, which are never in memory together.
struct CatalogContents {
  std::uint64_t version = 0;
  NextIds next;
  std::vector<StoreId> stores;                // in the order in which the workers take them
  std::vector<SegmentRecord> segments;        // by id
  std::vector<CollectionRecord> collections;  // by id
  Layout layout;
  std::vector<WorkloadRecord> workload;    // in the order given
  std::vector<RetentionRecord> retention;  // by collection
};

/// What a segment has left after some of its documents have been removed.
struct RemovalRecord {
  SegmentId segment{};
  std::uint64_t live_bytes = 0;
  OrdinalSet removed;
};

class BrokerImage;

/// What a commit does to everything but the rows of documents. Drops apply before additions.
struct CatalogChange {
  std::vector<SegmentId> dropped_segments;
  std::vector<SegmentRecord> added_segments;
  std::vector<RemovalRecord> removals;
  std::map<SegmentId, std::string> live_counts;  // as `SegmentContents` has them
  std::vector<CollectionRecord> collections;     // added or altered; dropped unless it `exists`
  std::vector<StoreId> added_stores;
  std::vector<StoreId> dropped_stores;
  // Each of these, if present, replaces the old one whole.
  std::optional<NextIds> next;
  std::optional<Layout> layout;
  std::optional<std::vector<WorkloadRecord>> workload;
  std::optional<std::vector<RetentionRecord>> retention;
  BrokerImage* broker = nullptr;  // read to its end before the commit, which its error prevents
};

/// The rows of documents, as a commit in progress sees them. A row that it *retires* is gone from
/// the new version on, and stays visible to the versions before.
class DocumentTable {
 public:
  /// Gets a retired row without its stem, origin, sizes and records. It must not use the table.
  using OnRetired = std::function<void(const DocumentRun&)>;

  virtual ~DocumentTable() = default;

  /// As `Catalog::find`.
  virtual std::vector<DocumentRun> find(std::span<const NameRange> names) = 0;
  virtual void add(std::span<const DocumentRun> rows) = 0;
  /// Retires the rows that start at these keys.
  virtual void retire(std::span<const DocumentId> keys) = 0;
  /// Retires the collection's rows that have one of these origins and a key below `end`.
  virtual void retire_origins(CollectionId collection, std::span<const std::string_view> origins,
                              DocumentId end, const OnRetired& on_retired) = 0;
  virtual void retire_collection(CollectionId collection, const OnRetired& on_retired) = 0;
  /// Retires the keyed rows that start from `first` up to `end`, and returns them whole.
  virtual std::vector<DocumentRun> retire_keyed(DocumentId first, DocumentId end) = 0;

  /// Stores blocks of a record index, whose ids count up from `first`.
  virtual void add_index_blocks(std::uint64_t first, std::span<const std::string> blocks) = 0;
  /// Its blocks are purged with the rows that this commit retires.
  virtual void retire_layer(const IndexLayer& layer) = 0;
};

/// Asks for the rows that one version has, in load order.
struct RowQuery {
  std::uint64_t version = 0;
  CollectionId collection = kAllCollections;
  DocumentId from{};        // the least key at which a row may start
  bool with_sizes = false;  // and with the records of keyed rows
};

/// The durable record of what the database holds. The coordinator is its only user. Any thread may
/// read, and one at a time may commit.
class Catalog {
 public:
  using Prepare = std::function<CatalogChange(DocumentTable&)>;

  virtual ~Catalog() = default;

  // These two wait for any commit that is in progress, even one whose client has gone.
  virtual CatalogContents read() = 0;
  virtual std::uint64_t version() = 0;

  /// Runs `prepare` and applies the change that it returns, all in one durable transaction.
  /// Returns the new version.
  virtual std::uint64_t commit(const Prepare& prepare) = 0;
  /// Commits a change that touches no document.
  std::uint64_t apply(const CatalogChange& change) {
    return commit([&](DocumentTable&) { return change; });
  }

  /// The rows of any collection that have one of these names in `version`, in load order. Names
  /// are found by a hash, so rows of other stems may be among them.
  virtual std::vector<DocumentRun> find(std::uint64_t version,
                                        std::span<const NameRange> names) = 0;
  /// The first few rows that the query asks for, or none if there are no more.
  virtual std::vector<DocumentRun> rows(const RowQuery& query) = 0;
  /// The blocks of record indexes with these ids, which ascend. One that is missing is empty.
  virtual std::vector<std::string> index_blocks(std::span<const std::uint64_t> ids) = 0;
  /// Deletes the rows and the blocks that neither `version` nor any later one has.
  virtual void purge(std::uint64_t version) = 0;
};

}  // namespace coppice::storage
