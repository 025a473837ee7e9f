// The routes of the stored documents, their placement and the cluster.

#include "api/protocol/database_messages.hpp"
#include "api/routes/route.hpp"
#include "base/format.hpp"
#include "base/parse_number.hpp"
#include "coordinator/catalog/versions.hpp"
#include "coordinator/database/folder_size.hpp"
#include "coordinator/run/path_tree.hpp"
#include "xpath/parser.hpp"

namespace coppice::api {
namespace {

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
  const auto query = call.body<coordinator::Query>();
  call.exchange.set_content_type(content_type_of(query.format));
  if (query.timeout_seconds) call.exchange.set_timeout(*query.timeout_seconds);
  call.database.query(query, call.exchange);
}

void explain(const Call& call) {
  const auto query = call.body<coordinator::Query>();
  if (!call.flag("json")) call.exchange.set_content_type(kPlainText);
  call.database.explain(query, call.flag("analyze"), call.exchange, call.flag("json"));
}

void remove(const Call& call) {
  const auto request = call.body<RemoveRequest>();
  call.answer(Removed{
      request.before ? call.database.remove_before(*request.collection, time_of(*request.before))
                     : call.database.remove(request.collection, request.names)});
}

void retain(const Call& call) {
  call.answer(call.database.retain(call.body<coordinator::RetainRequest>()));
}

void retention_rules(const Call& call) {
  call.answer(RetentionRules{call.database.retention_rules()});
}

void remove_collection(const Call& call) {
  call.answer(Removed{call.database.remove_collection(call.required("name"))});
}

void document(const Call& call) {
  call.exchange.set_content_type("application/xml");
  call.database.get(call.parameter("collection"), call.required("name"), call.exchange);
}

void documents(const Call& call) {
  // A `DocumentList`, written as the names come.
  std::string text = R"({"names":[)";
  std::string_view separator;
  call.database.list(call.parameter("collection"), [&](const std::string& name) {
    text.append(std::exchange(separator, ",")).append(json_string(name));
    if (text.size() >= Exchange::kBufferBytes) call.exchange.write(std::exchange(text, {}));
  });
  call.exchange.write(text + "]}\n");
}

void paths(const Call& call) {
  call.answer(PathList{call.database.paths(call.parameter("collection"), call.while_wanted())});
}

void summary(const Call& call) {
  const coordinator::SnapshotPtr snapshot = call.database.versions().current();
  const coordinator::Corpus& corpus = snapshot->corpus(call.parameter("collection"));
  call.answer(PathSummary{summed_path_tree(corpus, snapshot->registry(), call.flag("samples"),
                                           call.database.cluster(), call.while_wanted()),
                          corpus.counts_exactly});
}

void collections(const Call& call) { call.answer(CollectionList{call.database.collections()}); }

void status(const Call& call) {
  coordinator::Status answer = call.database.status();
  // Walking the folder takes milliseconds, so the other users of the status do without it.
  answer.disk_bytes = coordinator::folder_size(call.database.folder());
  call.answer(answer);
}

void workload(const Call& call) {
  call.answer(WorkloadList{call.database.workload(call.while_wanted())});
}

void add_workload(const Call& call) {
  const auto request = call.body<WorkloadRequest>();
  for (std::size_t i = 0; i < request.places.size(); ++i) {
    try {
      xpath::parse(request.queries[i]);
    } catch (const Error& error) {
      throw Error(error.code(), formatted("{}: {}", request.places[i], error.what()),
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
  call.answer(
      call.database.rebalance(call.body<coordinator::RebalanceOptions>(), call.while_wanted()));
}

void fit(const Call& call) { call.answer(call.database.fit_to_workers()); }

void upgrade(const Call& call) {
  const std::optional<std::string> text = call.parameter("segments");
  const std::uint64_t most = text ? parse_number<std::uint64_t>(*text).value_or(0) : UINT64_MAX;
  if (most == 0) throw Error(ErrorCode::usage, "'segments' must be a whole number, 1 or more");
  call.answer(call.database.upgrade(most, call.while_wanted()));
}

void cluster(const Call& call) {
  call.answer(
      ClusterState{call.server.has_idle_timeout(), call.spare_stores, call.server.network()});
}

void cancel_idle_timeout(const Call& call) {
  call.server.cancel_idle_timeout();
  call.answer(Done{});
}

}  // namespace

std::vector<Route> database_routes() {
  return {
      {"POST", "/v1/query", Access::reads, query, {}, Scope::query},
      {"POST", "/v1/explain", Access::reads, explain, {"analyze", "json"}, Scope::query},
      {"POST", "/v1/remove", Access::writes, remove, {}, Scope::load},
      {"GET", "/v1/documents", Access::reads, documents, {"collection"}, Scope::query},
      {"GET", "/v1/document", Access::reads, document, {"collection", "name"}, Scope::query},
      {"GET", "/v1/collections", Access::reads, collections, {}, Scope::query},
      {"DELETE", "/v1/collection", Access::writes, remove_collection, {"name"}, Scope::load},
      {"POST", "/v1/retain", Access::writes, retain, {}, Scope::load},
      {"GET", "/v1/retain", Access::reads, retention_rules, {}, Scope::load},
      {"GET", "/v1/paths", Access::reads, paths, {"collection"}, Scope::query},
      {"GET", "/v1/summary", Access::reads, summary, {"collection", "samples"}, Scope::query},
      {"GET", "/v1/status", Access::reads, status, {}, Scope::metrics},
      {"GET", "/v1/workload", Access::reads, workload},
      {"POST", "/v1/workload", Access::writes, add_workload},
      {"DELETE", "/v1/workload", Access::writes, clear_workload},
      {"POST", "/v1/rebalance", Access::writes, rebalance},
      {"POST", "/v1/fit", Access::writes, fit},
      {"POST", "/v1/upgrade", Access::writes, upgrade, {"segments"}},
      {"GET", "/v1/cluster", Access::reads, cluster},
      {"DELETE", "/v1/idle-timeout", Access::writes, cancel_idle_timeout},
  };
}

}  // namespace coppice::api
