// What a route is, and what its handler is given. Each *_routes.cpp defines some, and
// docs/openapi.yaml describes them all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/access/tokens.hpp"
#include "api/http/server.hpp"
#include "api/protocol/json_codec.hpp"
#include "cluster-config/database_folder.hpp"
#include "coordinator/database/database.hpp"

namespace coppice::coordinator::broker {
class Broker;
}  // namespace coppice::coordinator::broker

namespace coppice::api {

constexpr std::size_t kJsonLimit = std::size_t{16} << 20;
constexpr std::string_view kPlainText = "text/plain; charset=utf-8";

/// What the routes answer from.
struct Service {
  coordinator::Database& database;
  coordinator::broker::Broker& broker;
  Server& server;
  std::uint64_t spare_stores = 0;                  // as in `ClusterState`
  const coordinator::DiscardStore& discard_store;  // empty unless the stores are private
  const cluster_config::DatabaseFolder& folder;
  Tokens& tokens;
};

/// One request. A getter that finds a parameter or the body wrong throws `usage`.
struct Call : Service {
  Exchange& exchange;
  const Target& target;

  std::optional<std::string> parameter(const std::string& name) const;
  std::string required(const std::string& name) const;
  /// `true` or `false`, and false if absent.
  bool flag(const std::string& name) const;
  /// For long work to call now and then: it throws `cancelled` once the client has left.
  coordinator::Database::Check while_wanted() const;

  template <typename Value>
  Value body() const {
    return decode<Value>(exchange.read_all(kJsonLimit));
  }
  void answer(const auto& value) const { exchange.write(encode(value)); }
};

/// One method and path, and its handler. Names of documents travel as parameters and never in the
/// path, because they hold slashes and dots, which clients and proxies rewrite.
struct Route {
  std::string_view method;
  std::string_view path;
  Access access;
  void (*handle)(const Call&);
  std::vector<std::string_view> parameters;  // any other is refused
  Scope scope = Scope::admin;                // that a named token needs
};

// The groups that routes.cpp joins into one table.
std::vector<Route> database_routes();
std::vector<Route> load_routes();
std::vector<Route> table_routes();
std::vector<Route> metrics_routes();
std::vector<Route> placement_routes();
std::vector<Route> broker_routes();
std::vector<Route> recovery_routes();
std::vector<Route> token_routes();

}  // namespace coppice::api
