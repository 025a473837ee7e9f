#include "api/routes/routes.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/stopwatch.hpp"
#include "base/utf8.hpp"

namespace coppice::api {
namespace {

const std::vector<Route>& all_routes() {
  static const std::vector<Route> routes = [] {
    std::vector<Route> joined;
    for (const auto group : {load_routes, metrics_routes, database_routes, table_routes,
                             placement_routes, broker_routes, recovery_routes, token_routes})
      std::ranges::move(group(), back_inserter(joined));
    return joined;
  }();
  return routes;
}

void check_parameters(const Route& route, const Target& target) {
  for (const auto& [name, value] : target.parameters) {
    if (std::ranges::find(route.parameters, name) == route.parameters.end()) {
      throw Error(ErrorCode::usage, formatted("{} has no parameter '{}'", route.path, name),
                  route.parameters.empty()
                      ? "It takes none."
                      : formatted("It takes {}.", joined_by(route.parameters, ", ")));
    }
    if (!is_utf8(value)) throw Error(ErrorCode::usage, formatted("'{}' is not UTF-8", name));
  }
}

Error no_route(std::string_view path) {
  std::string known;
  for (const Route& route : all_routes()) known += formatted(", {} {}", route.method, route.path);
  return {ErrorCode::not_found, formatted("there is no route {}", path),
          formatted("The routes are {}.", known.substr(2))};
}

bool serves(const Route& route, const Head& request) {
  return route.method == request.method || (route.method == "GET" && request.method == "HEAD");
}

const Route& find_route(const Target& target, Exchange& exchange) {
  std::vector<std::string_view> methods;
  for (const Route& candidate : all_routes()) {
    if (candidate.path != target.path) continue;
    if (serves(candidate, exchange.request())) return candidate;
    methods.push_back(candidate.method);
    if (candidate.method == "GET") methods.emplace_back("HEAD");
  }
  if (methods.empty()) throw no_route(target.path);
  const std::string allowed = joined_by(methods, ", ");
  exchange.add_header("Allow", allowed);
  throw StatusError(405, ErrorCode::usage, formatted("{} takes {}", target.path, allowed));
}

/// The route that a request asks for, or null. It is for a client that has not been let in, and so
/// gets no complaint about its request.
const Route* route_asked_for(const Head& request) {
  try {
    const std::string path = parse_target(request.target).path;
    for (const Route& candidate : all_routes()) {
      if (candidate.path == path && serves(candidate, request)) return &candidate;
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
  }
  return nullptr;
}

/// What the request's token allows. It is absent on the Unix socket and for an open route.
std::optional<Grant> authenticate(Tokens& tokens, Exchange& exchange) {
  if (!exchange.is_from_network()) return std::nullopt;
  if (std::optional<Grant> grant = tokens.grant_of(exchange.request())) {
    exchange.end_when(grant->revoked);
    return grant;
  }
  // A client without a token may not hold on to one of the limited connections.
  exchange.close_afterwards();
  const Route* wanted = route_asked_for(exchange.request());
  if (wanted != nullptr && wanted->access == Access::open) return std::nullopt;
  // Nothing that the client wrote is logged, since it may have put a token anywhere.
  tokens.log_refusal(
      formatted("refused {} from {}: no valid token",
                wanted != nullptr ? formatted("{} {}", wanted->method, wanted->path) : "a request",
                exchange.peer()));
  exchange.add_header("WWW-Authenticate", R"(Bearer realm="coppice")");
  throw StatusError(
      401, ErrorCode::usage, "the request has no valid token",
      "Send the header 'Authorization: Bearer TOKEN', with one from 'coppice token add', or the "
      "contents of api.token or api-read.token in the database folder.");
}

void authorize(const Route& route, const Grant& grant, Tokens& tokens, const Exchange& exchange) {
  if (route.access == Access::open || grant.allows(route.access, route.scope)) return;
  const std::string_view scope = kScopeNames.at(static_cast<std::size_t>(route.scope));
  tokens.log_refusal(formatted("refused {} {} from {}: the token '{}' lacks the scope {}",
                               route.method, route.path, exchange.peer(), grant.token.name, scope));
  if (grant.reads_all) {
    throw StatusError(
        403, ErrorCode::usage,
        formatted("{} {} writes, and this token only reads", route.method, route.path),
        "Use the token in api.token.");
  }
  throw StatusError(403, ErrorCode::usage,
                    formatted("{} {} needs the scope {}, which this token lacks", route.method,
                              route.path, scope),
                    "'coppice token add' makes one that has it.");
}

}  // namespace

void route(const Service& service, Exchange& exchange) {
  const Stopwatch watch;
  const Route* reached = nullptr;
  const auto record = [&](int status) {
    service.server.request_metrics().record(reached != nullptr ? reached->method : "",
                                            reached != nullptr ? reached->path : "", status,
                                            watch.seconds());
  };
  try {
    const std::optional<Grant> grant = authenticate(service.tokens, exchange);
    const Target target = parse_target(exchange.request().target);
    reached = &find_route(target, exchange);
    if (grant) authorize(*reached, *grant, service.tokens, exchange);
    check_parameters(*reached, target);
    reached->handle({service, exchange, target});
  } catch (const std::exception& exception) {
    record(status_of(exception));
    throw;
  }
  record(200);
}

}  // namespace coppice::api
