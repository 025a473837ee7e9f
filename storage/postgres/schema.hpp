#pragma once

#include <string>

#include "sql/migrations.hpp"
#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {

/// Connects to the database `name`, which must be a plain SQL identifier. Creates it if it is
/// missing, and applies the migrations that it lacks, all or none. Throws `unsupported` if its
/// schema is newer than the last of them.
Connection open_database(const Endpoint& server, const std::string& name,
                         sql::Migrations migrations);

}  // namespace coppice::storage::postgres
