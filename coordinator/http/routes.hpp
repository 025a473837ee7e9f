#pragma once

#include "coordinator/database.hpp"
#include "coordinator/http/server.hpp"

namespace coppice::coordinator::http {

/// What the routes answer from.
struct Service {
  Database& database;
  Server& server;
  std::uint64_t spare_stores = 0;  // as in `ClusterState`
};

/// Answers one request of the API. No route opens a file.
void route(const Service& service, Exchange& exchange);

}  // namespace coppice::coordinator::http
