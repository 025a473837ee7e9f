#pragma once

#include <memory>

#include "storage/catalog.hpp"
#include "storage/postgres/endpoint.hpp"

namespace coppice::storage::postgres {

/// Opens the catalog's database, creating it or migrating its schema as needed. A new catalog is
/// empty, at version 0. Throws `unsupported` if a later version of Coppice wrote it.
std::unique_ptr<Catalog> open_catalog(const Endpoint& server);

}  // namespace coppice::storage::postgres
