#include "coordinator/http/routes.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace coppice::coordinator::http {
namespace {

const std::vector<Route>& all_routes() {
  static const std::vector<Route> routes = [] {
    std::vector<Route> joined;
    for (const auto group : {database_routes}) std::ranges::move(group(), back_inserter(joined));
    return joined;
  }();
  return routes;
}

void check_parameters(const Route& route, const Target& target) {
  for (const auto& [name, value] : target.parameters) {
    if (std::ranges::find(route.parameters, name) == route.parameters.end()) {
      throw Error(ErrorCode::usage, fmt::format("{} has no parameter '{}'", route.path, name));
    }
    if (!is_utf8(value)) throw Error(ErrorCode::usage, fmt::format("'{}' is not UTF-8", name));
  }
}

Error no_route(std::string_view path) {
  std::string known;
  for (const Route& route : all_routes()) known += fmt::format(", {} {}", route.method, route.path);
  return {ErrorCode::not_found, fmt::format("there is no route {}", path),
          fmt::format("The routes are {}.", known.substr(2))};
}

}  // namespace

void route(const Service& service, Exchange& exchange) {
  const Target target = parse_target(exchange.request().target);
  std::vector<std::string_view> methods;
  for (const Route& candidate : all_routes()) {
    if (candidate.path != target.path) continue;
    if (candidate.method == exchange.request().method) {
      check_parameters(candidate, target);
      candidate.handle({service, exchange, target});
      return;
    }
    methods.push_back(candidate.method);
  }
  if (methods.empty()) throw no_route(target.path);
  const std::string allowed = fmt::format("{}", fmt::join(methods, ", "));
  exchange.add_header("Allow", allowed);
  exchange.fail(Error(ErrorCode::usage, fmt::format("{} takes {}", target.path, allowed)), 405);
}

}  // namespace coppice::coordinator::http
