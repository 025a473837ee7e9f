// The statements on the catalog's tables of documents and of index blocks. Each goes through one
// index, so its cost follows the rows that it names and not the size of the table.
#pragma once

#include "storage/catalog/catalog.hpp"
#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {

/// Statements for the start of a transaction that uses this table. The planner's statistics lag far
/// behind a table that a load has just filled, so these leave it only the plans that use an index.
constexpr std::string_view kUseIndexes =
    "SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;"
    "SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off;"
    "SET LOCAL enable_sort = off; SET LOCAL jit = off";

/// The table as one version has it. The methods that write are for the commit that makes `version`.
class PostgresDocuments final : public DocumentTable {
 public:
  PostgresDocuments(Connection& connection, std::uint64_t version)
      : connection_(&connection), version_(encode(version)) {}

  std::vector<DocumentRun> find(std::span<const NameRange> names) override;
  /// As `Catalog::rows`.
  std::vector<DocumentRun> rows(CollectionId collection, DocumentId from, bool with_sizes);

  void add(std::span<const DocumentRun> runs) override;
  void retire(std::span<const DocumentId> keys) override;
  void retire_origins(CollectionId collection, std::span<const std::string_view> origins,
                      DocumentId end, const OnRetired& on_retired) override;
  void retire_collection(CollectionId collection, const OnRetired& on_retired) override;

  std::vector<DocumentRun> retire_keyed(DocumentId first, DocumentId end) override;
  void add_index_blocks(std::uint64_t first, std::span<const std::string> blocks) override;
  void retire_layer(const IndexLayer& layer) override;
  /// Deletes some of the rows and blocks that went in this version or before, and returns how many.
  std::uint64_t purge_some();

 private:
  Connection* connection_;
  std::string version_;  // encoded
};

/// As `Catalog::index_blocks`.
std::vector<std::string> read_index_blocks(Connection& connection,
                                           std::span<const std::uint64_t> ids);

}  // namespace coppice::storage::postgres
