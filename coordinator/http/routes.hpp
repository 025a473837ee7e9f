#pragma once

#include "coordinator/database.hpp"
#include "coordinator/http/exchange.hpp"

namespace coppice::coordinator::http {

/// Answers one request of the API from `database`. No route opens a file.
void route(Database& database, Exchange& exchange);

}  // namespace coppice::coordinator::http
