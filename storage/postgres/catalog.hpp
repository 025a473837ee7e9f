// The catalog in PostgreSQL, with the tables of sql/catalog. Only rank 0 opens it.
// document_table.hpp has the statements on documents.
#pragma once

#include <memory>

#include "storage/catalog/catalog.hpp"
#include "storage/postgres/endpoint.hpp"

namespace coppice::storage::postgres {

/// The catalog's database in the private server.
constexpr const char* kPrivateCatalog = "coppice_catalog";

/// Opens the catalog's database, creating it or migrating its schema as needed. A new catalog is
/// empty, at version 0. Throws `unsupported` if a later version of Coppice wrote it.
std::unique_ptr<Catalog> open_catalog(const Endpoint& server);

class Connection;
/// The stores that the catalog at `connection` names, ascending.
std::vector<StoreId> read_stores(Connection& connection);

}  // namespace coppice::storage::postgres
