#pragma once

#include <string>

#include "sql/migrations.hpp"
#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {

/// Connects to the database `name`. If the private server lacks it, it is created, and `name` must
/// then be a plain identifier. Other servers' databases are for their administrators to create.
Connection connect_or_create(const Endpoint& server, const std::string& name);

/// Does the same, and applies the migrations that the database lacks, all or none. Throws
/// `unsupported` if its schema is newer than the last of them.
Connection open_database(const Endpoint& server, const std::string& name,
                         sql::Migrations migrations);

}  // namespace coppice::storage::postgres
