// The keys of the API's JSON. Each type lists them once, in a `members` function that serves both
// reading and writing. Only json_codec.cpp includes this.
#pragma once

#include <concepts>
#include <string>

#include "api/protocol/broker_messages.hpp"
#include "api/protocol/database_messages.hpp"
#include "api/protocol/token_messages.hpp"
#include "coordinator/database/database.hpp"
#include "coordinator/placement_rows.hpp"
#include "coordinator/recovery/reports.hpp"
#include "coordinator/tables/table_request.hpp"

namespace coppice::api {

template <typename T, typename Type>
concept Is = std::same_as<std::remove_const_t<T>, Type>;

struct ErrorDetails {
  std::string code;
  std::string message;
  std::string hint;
};
struct ErrorBody {
  ErrorDetails error;
};

void members(Is<ErrorDetails> auto& details, auto& member) {
  member("code", details.code);
  member("message", details.message);
  member("hint", details.hint);
}
void members(Is<ErrorBody> auto& body, auto& member) { member("error", body.error); }

void members(Is<coordinator::Column> auto& column, auto& member) {
  member("name", column.name);
  member("xpath", column.xpath);
}
void members(Is<coordinator::Query> auto& query, auto& member) {
  member("xpath", query.xpath);
  member("collection", query.collection);
  member("namespaces", query.namespaces);
  member("variables", query.variables);
  member("strict_namespaces", query.strict_namespaces);
  member("per_document", query.per_document);
  member("tuples", query.tuples);
  member("algorithm", query.algorithm);
  member("shipping", query.shipping);
  member("window_size", query.window_size);
  member("limit", query.limit);
  member("timeout_seconds", query.timeout_seconds);
  member("format", query.format);
  member("columns", query.columns);
  member("separator", query.separator);
  member("raw_cells", query.raw_cells);
  member("nul_terminated", query.nul_terminated);
  member("line", query.line);
  member("lang", query.language);
}
void members(Is<coordinator::TableRequest> auto& request, auto& member) {
  // It has the keys of a query, but for those that say how items are written.
  const auto of_query = [&](const char* key, auto& value) {
    const std::string_view name = key;
    if (name != "format" && name != "nul_terminated" && name != "line") member(key, value);
  };
  members(request.records, of_query);
  member("format", request.format);
  member("strings", request.strings);
  member("source", request.source);
  member("schema", request.schema);
}

void members(Is<RemoveRequest> auto& request, auto& member) {
  member("collection", request.collection);
  member("names", request.names);
  member("before", request.before);
}

template <std::derived_from<coordinator::RetentionRule> T>
void members(T& rule, auto& member) {
  member("collection", rule.collection);
  member("seconds", rule.seconds);
  member("bytes", rule.bytes);
  if constexpr (Is<T, coordinator::RetainRequest>) member("forever", rule.forever);
}

void members(Is<RetentionRules> auto& list, auto& member) { member("rules", list.rules); }
void members(Is<WorkloadRequest> auto& request, auto& member) {
  member("queries", request.queries);
  member("places", request.places);
}
void members(Is<coordinator::RebalanceOptions> auto& options, auto& member) {
  member("strategy", options.strategy);
  member("linkage", options.linkage);
  member("algorithm", options.algorithm);
  member("dry_run", options.dry_run);
}

void members(Is<Done> auto& /*done*/, auto& /*member*/) {}
void members(Is<Removed> auto& removed, auto& member) { member("removed", removed.count); }
void members(Is<DocumentList> auto& list, auto& member) { member("names", list.names); }
void members(Is<CollectionList> auto& list, auto& member) {
  member("collections", list.collections);
}
void members(Is<PathList> auto& list, auto& member) { member("paths", list.paths); }
void members(Is<PathSummary> auto& summary, auto& member) {
  member("paths", summary.paths);
  member("exact", summary.exact);
}

/// A row of a table has its columns as keys.
template <typename Row, typename Member>
  requires requires(Row& row, Member& member) { Row::columns(row, member); }
void members(Row& row, Member& member) {
  Row::columns(row, member);
}

void members(Is<coordinator::WorkerStatus> auto& worker, auto& member) {
  member("rank", worker.rank);
  member("pid", worker.pid);
  member("host", worker.host);
  member("threads", worker.threads);
  member("segments", worker.segments);
  member("stored_bytes", worker.stored_bytes);
  member("copies", worker.copies);
  member("copied_bytes", worker.copied_bytes);
  member("cpu_seconds", worker.cpu_seconds);
  member("memory_bytes", worker.memory_bytes);
  member("answers", worker.answers);
}
void members(Is<coordinator::FailingStore> auto& store, auto& member) {
  member("store", store.store);
  member("rank", store.rank);
  member("answers", store.answers);
  member("bad_segments", store.bad_segments);
  member("cause", store.cause);
}
void members(Is<coordinator::Status> auto& status, auto& member) {
  member("version", status.version);
  member("documents", status.documents);
  member("source_bytes", status.source_bytes);
  member("stored_bytes", status.stored_bytes);
  member("disk_bytes", status.disk_bytes);
  member("old_segments", status.old_segments);
  member("workers", status.workers);
  member("coordinator_cpu_seconds", status.coordinator_cpu_seconds);
  member("replicas", status.redundancy.replicas);
  member("degraded", status.degraded);
  member("degraded_segments", status.redundancy.degraded_segments);
  member("lost_segments", status.redundancy.lost_segments);
  member("failing_stores", status.redundancy.failing_stores);
}
void members(Is<NetworkOptions> auto& network, auto& member) {
  member("listen", network.listen);
  member("max_connections", network.max_connections);
  member("max_body", network.max_body);
  member("client_timeout", network.client_timeout);
}
void members(Is<ClusterState> auto& state, auto& member) {
  member("stops_when_idle", state.stops_when_idle);
  member("spare_stores", state.spare_stores);
  member("network", state.network);
}
void members(Is<storage::RecordOptions> auto& options, auto& member) {
  for (const storage::RecordOption& each : storage::kRecordOptions) {
    member(each.parameter, options.*each.member);
  }
}
void members(Is<coordinator::CollectionStatus> auto& collection, auto& member) {
  member("name", collection.name);
  member("documents", collection.documents);
  member("source_bytes", collection.source_bytes);
  member("xpaths", collection.record_options);
}
void members(Is<DigestList> auto& list, auto& member) { member("digests", list.digests); }
void members(Is<coordinator::PathCount> auto& path, auto& member) {
  member("depth", path.depth);
  member("name", path.name);
  member("count", path.count);
  member("sample", path.sample);
}
void members(Is<coordinator::LoadSummary> auto& summary, auto& member) {
  member("documents", summary.documents);
  member("replaced", summary.replaced);
  member("segments", summary.segments);
  member("source_bytes", summary.source_bytes);
  member("stored_bytes", summary.stored_bytes);
  member("degraded_segments", summary.degraded_segments);
  member("added", summary.records.added);
  member("deleted", summary.records.deleted);
  member("ignored", summary.records.ignored);
  member("unknown_deletions", summary.records.unknown_deletions);
  member("skipped_files", summary.skipped_files);
  member("skipped_records", summary.skipped_records);
}
void members(Is<coordinator::DamagedDocument> auto& document, auto& member) {
  member("collection", document.collection);
  member("name", document.name);
  member("lost", document.lost);
}
void members(Is<coordinator::CheckReport> auto& report, auto& member) {
  member("segments", report.segments);
  member("stored_bytes", report.stored_bytes);
  member("problems", report.problems);
  member("damaged_documents", report.damaged_documents);
}
void members(Is<coordinator::UpgradeReport> auto& report, auto& member) {
  member("upgraded_segments", report.upgraded_segments);
  member("old_segments", report.old_segments);
}
void members(Is<coordinator::RepairReport> auto& report, auto& member) {
  member("repaired_segments", report.repaired_segments);
  member("check", report.check);
}
void members(Is<coordinator::RestoreSummary> auto& summary, auto& member) {
  member("documents", summary.documents);
  member("source_bytes", summary.source_bytes);
  member("subscriptions", summary.subscriptions);
}
void members(Is<coordinator::WorkloadEntry> auto& entry, auto& member) {
  member("query", entry.query);
  member("occurrences", entry.occurrences);
  member("alpha", entry.alpha);
  member("beta", entry.beta);
  member("gamma", entry.gamma);
}
void members(Is<WorkloadList> auto& list, auto& member) { member("workload", list.workload); }
void members(Is<coordinator::PlacementReport::Worker> auto& worker, auto& member) {
  member("rank", worker.rank);
  member("load_before", worker.load_before);
  member("load_after", worker.load_after);
  member("bytes_before", worker.bytes_before);
  member("bytes_after", worker.bytes_after);
}
void members(Is<coordinator::PlacementReport> auto& report, auto& member) {
  member("workers", report.workers);
  member("imbalance_before", report.imbalance_before);
  member("imbalance_after", report.imbalance_after);
  member("moved_segments", report.moved_segments);
  member("moved_bytes", report.moved_bytes);
  member("copies", report.copies);
  member("copied_bytes", report.copied_bytes);
  member("split_queries", report.split_queries);
  member("read_rate", report.read_rate);
  member("join_rate", report.join_rate);
  member("send_rate", report.send_rate);
}

template <std::derived_from<coordinator::broker::Subscription> T>
void members(T& subscription, auto& member) {
  member("id", subscription.id);
  member("expression", subscription.expression);
  member("namespaces", subscription.namespaces);
  member("variables", subscription.variables);
  member("strict_namespaces", subscription.strict_namespaces);
  // A listed subscription is in XPath 1.0 unless it says otherwise.
  if (!std::is_same_v<T, const coordinator::broker::Subscription> ||
      subscription.language == xpath::Language::xquery) {
    member("lang", subscription.language);
  }
  if constexpr (Is<T, coordinator::broker::SubscribeRequest>) member("place", subscription.place);
}
void members(Is<coordinator::broker::Subscribed> auto& subscribed, auto& member) {
  member("added", subscribed.added);
  member("replaced", subscribed.replaced);
  member("unchanged", subscribed.unchanged);
  member("chosen_ids", subscribed.chosen_ids);
}
void members(Is<coordinator::broker::UnsubscribeRequest> auto& withdrawal, auto& member) {
  member("ids", withdrawal.ids);
  member("all", withdrawal.all);
}
void members(Is<coordinator::broker::Published> auto& published, auto& member) {
  member("messages", published.messages);
  member("deliveries", published.deliveries);
  member("last_sequence", published.last_sequence);
  member("failures", published.failures);
  member("first_failure", published.first_failure);
}
void members(Is<coordinator::broker::RetentionChange> auto& change, auto& member) {
  member("bytes", change.bytes);
  member("seconds", change.seconds);
}
void members(Is<coordinator::broker::BrokerStatus> auto& status, auto& member) {
  member("subscriptions", status.subscriptions);
  member("shards", status.shards);
  member("first_sequence", status.first_sequence);
  member("last_sequence", status.last_sequence);
  member("retained_bytes", status.retained_bytes);
  member("retention_bytes", status.retention_bytes);
  member("retention_seconds", status.retention_seconds);
}

void members(Is<TokenRequest> auto& request, auto& member) {
  member("name", request.name);
  member("scopes", request.scopes);
}

void members(Is<NewToken> auto& made, auto& member) { member("token", made.token); }

void members(Is<TokenDescription> auto& token, auto& member) {
  member("name", token.name);
  member("scopes", token.scopes);
  member("created", token.created);
}

void members(Is<TokenList> auto& list, auto& member) { member("tokens", list.tokens); }

template <typename T>
constexpr bool kIsRequest =
    Is<T, TokenRequest> || Is<T, coordinator::RetainRequest> || Is<T, coordinator::Query> ||
    Is<T, coordinator::TableRequest> || Is<T, coordinator::Column> || Is<T, DigestList> ||
    Is<T, RemoveRequest> || Is<T, WorkloadRequest> || Is<T, coordinator::RebalanceOptions> ||
    Is<T, coordinator::broker::SubscribeRequest> ||
    Is<T, coordinator::broker::UnsubscribeRequest> || Is<T, coordinator::broker::RetentionChange>;

inline const auto& names_of(Scope /*any*/) { return kScopeNames; }
inline const auto& names_of(worker::Format /*any*/) { return kFormatNames; }
inline const auto& names_of(table::Format /*any*/) { return table::kFormatNames; }
inline const auto& names_of(plan::Algorithm /*any*/) { return kAlgorithmNames; }
inline const auto& names_of(xpath::Language /*any*/) { return kLanguageNames; }
inline const auto& names_of(plan::Shipping /*any*/) { return kShippingNames; }
inline const auto& names_of(coordinator::Strategy /*any*/) { return kStrategyNames; }
inline const auto& names_of(coordinator::Linkage /*any*/) { return kLinkageNames; }

}  // namespace coppice::api
