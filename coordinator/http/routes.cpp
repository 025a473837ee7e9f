#include "coordinator/http/routes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "coordinator/http/api.hpp"
#include "coordinator/http/json_codec.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator::http {
namespace {

constexpr std::size_t kJsonLimit = std::size_t{16} << 20;
constexpr std::string_view kPlainText = "text/plain; charset=utf-8";

struct Call : Service {
  Exchange& exchange;
  const Target& target;

  std::optional<std::string> parameter(const std::string& name) const {
    const auto found = target.parameters.find(name);
    return found == target.parameters.end() ? std::nullopt : std::optional(found->second);
  }
  std::string required(const std::string& name) const {
    if (auto value = parameter(name)) return *value;
    throw Error(ErrorCode::usage, fmt::format("{} needs the parameter '{}'", target.path, name));
  }
  template <typename Value>
  Value body() const {
    return decode<Value>(exchange.read_all(kJsonLimit));
  }
  void answer(const auto& value) const { exchange.write(encode(value)); }
};

std::string_view content_type_of(worker::Format format) {
  switch (format) {
    case worker::Format::json: return "application/x-ndjson";
    case worker::Format::csv: return "text/csv; charset=utf-8";
    case worker::Format::tsv: return "text/tab-separated-values; charset=utf-8";
    // A sequence of elements and values is no XML document.
    default: return kPlainText;
  }
}

void query(const Call& call) {
  const auto query = call.body<Query>();
  call.exchange.set_content_type(content_type_of(query.format));
  call.database.query(query, call.exchange);
}

void explain(const Call& call) {
  const auto query = call.body<Query>();
  const std::string analyze = call.parameter("analyze").value_or("false");
  if (analyze != "true" && analyze != "false") {
    throw Error(ErrorCode::usage, "'analyze' must be true or false");
  }
  call.exchange.set_content_type(kPlainText);
  call.database.explain(query, analyze == "true", call.exchange);
}

void load(const Call& call) {
  const auto collection = call.parameter("collection").value_or(std::string(kDefaultCollection));
  check_collection_name(collection);
  if (!call.exchange.request().lists("Content-Type", kLoadStreamType)) {
    call.exchange.fail(Error(ErrorCode::unsupported,
                             fmt::format("a load's Content-Type must be {}", kLoadStreamType),
                             "Load XML with 'coppice load'."),
                       415);
    return;
  }
  call.answer(call.database.load(collection, [&](char* buffer, std::size_t size) {
    return call.exchange.read(buffer, size);
  }));
}

void remove(const Call& call) {
  const auto request = call.body<RemoveRequest>();
  call.answer(Removed{call.database.remove(request.collection, request.names)});
}

void remove_collection(const Call& call) {
  call.answer(Removed{call.database.remove_collection(call.required("name"))});
}

void document(const Call& call) {
  call.exchange.set_content_type("application/xml");
  call.database.get(call.parameter("collection"), call.required("name"), call.exchange);
}

void documents(const Call& call) {
  call.answer(DocumentList{call.database.list(call.parameter("collection"))});
}

void paths(const Call& call) {
  call.answer(PathList{call.database.paths(call.parameter("collection"))});
}

void collections(const Call& call) { call.answer(CollectionList{call.database.collections()}); }

void status(const Call& call) { call.answer(call.database.status()); }

void workload(const Call& call) { call.answer(WorkloadList{call.database.workload()}); }

void add_workload(const Call& call) {
  const auto request = call.body<WorkloadRequest>();
  for (std::size_t i = 0; i < request.places.size(); ++i) {
    try {
      xpath::parse(request.queries[i]);
    } catch (const Error& error) {
      throw Error(error.code(), fmt::format("{}: {}", request.places[i], error.what()),
                  "Correct or remove that query. A workload cannot bind variables.");
    }
  }
  call.database.add_workload(request.queries);
  call.answer(Done{});
}

void clear_workload(const Call& call) {
  call.database.clear_workload();
  call.answer(Done{});
}

void rebalance(const Call& call) {
  call.answer(call.database.rebalance(call.body<RebalanceOptions>()));
}

void fit(const Call& call) { call.answer(call.database.fit_to_workers()); }

void cluster(const Call& call) {
  call.answer(ClusterState{call.server.has_idle_timeout(), call.spare_stores});
}

void cancel_idle_timeout(const Call& call) {
  call.server.cancel_idle_timeout();
  call.answer(Done{});
}

struct Route {
  std::string_view method;
  std::string_view path;
  void (*handle)(const Call&);
  std::array<std::string_view, 2> parameters;
};

// Names travel as parameters, never in the path: they hold slashes and dots, which clients and
// proxies rewrite.
constexpr auto kRoutes = std::to_array<Route>({
    {"POST", "/v1/query", query, {}},
    {"POST", "/v1/explain", explain, {"analyze"}},
    {"POST", "/v1/load", load, {"collection"}},
    {"POST", "/v1/remove", remove, {}},
    {"GET", "/v1/documents", documents, {"collection"}},
    {"GET", "/v1/document", document, {"collection", "name"}},
    {"GET", "/v1/collections", collections, {}},
    {"DELETE", "/v1/collection", remove_collection, {"name"}},
    {"GET", "/v1/paths", paths, {"collection"}},
    {"GET", "/v1/status", status, {}},
    {"GET", "/v1/workload", workload, {}},
    {"POST", "/v1/workload", add_workload, {}},
    {"DELETE", "/v1/workload", clear_workload, {}},
    {"POST", "/v1/rebalance", rebalance, {}},
    {"POST", "/v1/fit", fit, {}},
    {"GET", "/v1/cluster", cluster, {}},
    {"DELETE", "/v1/idle-timeout", cancel_idle_timeout, {}},
});

void check_parameters(const Route& route, const Target& target) {
  for (const auto& [name, value] : target.parameters) {
    if (name.empty() || std::ranges::find(route.parameters, name) == route.parameters.end()) {
      throw Error(ErrorCode::usage, fmt::format("{} has no parameter '{}'", route.path, name));
    }
    if (!is_utf8(value)) throw Error(ErrorCode::usage, fmt::format("'{}' is not UTF-8", name));
  }
}

Error no_route(std::string_view path) {
  std::string known;
  for (const Route& route : kRoutes) known += fmt::format(", {} {}", route.method, route.path);
  return {ErrorCode::not_found, fmt::format("there is no route {}", path),
          fmt::format("The routes are {}.", known.substr(2))};
}

}  // namespace

void route(const Service& service, Exchange& exchange) {
  const Target target = parse_target(exchange.request().target);
  std::vector<std::string_view> methods;
  for (const Route& candidate : kRoutes) {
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
