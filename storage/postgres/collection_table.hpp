// The statements on the catalog's table of collections, which has their sums, the options that they
// remember and the layers of their record indexes.
#pragma once

#include <vector>

#include "storage/catalog/catalog.hpp"
#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {

/// By id.
std::vector<CollectionRecord> read_collections(Connection& connection);
/// Adds or alters its row, or deletes that unless the collection `exists`.
void write_collection(Connection& connection, const CollectionRecord& collection);

}  // namespace coppice::storage::postgres
