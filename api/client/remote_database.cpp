#include "api/client/remote_database.hpp"

#include <utility>

#include "api/protocol/json_codec.hpp"

namespace coppice::api {
namespace {

Target within(std::string path, const coordinator::Database::Collection& collection) {
  Target target{.path = std::move(path)};
  if (collection) target.parameters["collection"] = *collection;
  return target;
}

/// Finds the names in a `DocumentList` that comes in pieces: they are its strings after the first.
class NameListReader {
 public:
  explicit NameListReader(const std::function<void(std::string_view)>& take) : take_(&take) {}

  void add(std::string_view piece) {
    for (const char byte : piece) {
      if (!is_in_string_) {
        is_in_string_ = byte == '"';
      } else if (byte == '"' && !is_escaped_) {
        end_string();
      } else {
        text_ += byte;
        is_escaped_ = !is_escaped_ && byte == '\\';
      }
    }
  }

 private:
  void end_string() {
    if (text_.find('\\') != std::string::npos) {
      text_ = decode<DocumentList>(R"({"names":[")" + text_ + R"("]})").names.at(0);
    }
    if (std::exchange(has_key_, true)) (*take_)(text_);
    text_.clear();
    is_in_string_ = false;
  }

  const std::function<void(std::string_view)>* take_;
  std::string text_;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  bool has_key_ = false;
};

}  // namespace

void RemoteDatabase::query(const coordinator::Query& query, coordinator::Output& output) {
  client_.call({"POST", {"/v1/query"}, encode(query)}, output);
}

void RemoteDatabase::explain(const coordinator::Query& query, bool analyze,
                             coordinator::Output& output, bool as_json) {
  Target target{"/v1/explain", {{"analyze", analyze ? "true" : "false"}}};
  if (as_json) target.parameters["json"] = "true";
  client_.call({"POST", target, encode(query)}, output);
}

void RemoteDatabase::schema(const coordinator::TableRequest& request, coordinator::Output& output) {
  client_.call({"POST", {"/v1/schema"}, encode(request)}, output);
}

void RemoteDatabase::export_table(const coordinator::TableRequest& request,
                                  coordinator::Output& output) {
  client_.call({"POST", {"/v1/export"}, encode(request)}, output);
}

coordinator::LoadSummary RemoteDatabase::load(const std::string& collection,
                                              std::function<void(const BodySink&)> stream) {
  return decode<coordinator::LoadSummary>(client_.call({.method = "POST",
                                                        .target = within("/v1/load", collection),
                                                        .content_type = kLoadStreamType,
                                                        .stream = std::move(stream)}));
}

std::vector<std::string> RemoteDatabase::find_applied(const std::string& collection,
                                                      std::vector<std::string> digests) {
  const Request request{"POST", within("/v1/applied", collection),
                        encode(DigestList{std::move(digests)})};
  return decode<DigestList>(client_.call(request)).digests;
}

std::uint64_t RemoteDatabase::remove(const Collection& collection,
                                     const std::vector<std::string>& names) {
  const Request request{.method = "POST",
                        .target = {"/v1/remove"},
                        .body = encode(RemoveRequest{collection, names}),
                        .removes = true};
  return decode<Removed>(client_.call(request)).count;
}

std::uint64_t RemoteDatabase::remove_collection(const std::string& collection) {
  const Target target{"/v1/collection", {{"name", collection}}};
  const Request request{.method = "DELETE", .target = target, .removes = true};
  return decode<Removed>(client_.call(request)).count;
}

std::uint64_t RemoteDatabase::remove_before(const std::string& collection,
                                            const std::string& time) {
  const Request request{.method = "POST",
                        .target = {"/v1/remove"},
                        .body = encode(RemoveRequest{collection, {}, time}),
                        .removes = true};
  return decode<Removed>(client_.call(request)).count;
}

coordinator::RetentionRule RemoteDatabase::retain(const coordinator::RetainRequest& request) {
  return decode<coordinator::RetentionRule>(
      client_.call({"POST", {"/v1/retain"}, encode(request)}));
}

std::vector<coordinator::RetentionRule> RemoteDatabase::retention_rules() {
  return decode<RetentionRules>(client_.call({"GET", {"/v1/retain"}})).rules;
}

void RemoteDatabase::get(const Collection& collection, const std::string& name,
                         coordinator::Output& output) {
  Target target = within("/v1/document", collection);
  target.parameters["name"] = name;
  client_.call({"GET", target}, output);
}

void RemoteDatabase::list(const Collection& collection,
                          const std::function<void(std::string_view)>& take) {
  NameListReader names(take);
  coordinator::Forwarder body([&](std::string_view piece) { names.add(piece); });
  client_.call({"GET", within("/v1/documents", collection)}, body);
}

std::vector<coordinator::CollectionStatus> RemoteDatabase::collections() {
  return decode<CollectionList>(client_.call({"GET", {"/v1/collections"}})).collections;
}

std::vector<coordinator::PathCount> RemoteDatabase::paths(const Collection& collection) {
  return decode<PathList>(client_.call({"GET", within("/v1/paths", collection)})).paths;
}

coordinator::Status RemoteDatabase::status() {
  return decode<coordinator::Status>(client_.call({"GET", {"/v1/status"}}));
}

void RemoteDatabase::add_workload(const std::vector<std::string>& queries,
                                  const std::vector<std::string>& places) {
  client_.call({"POST", {"/v1/workload"}, encode(WorkloadRequest{queries, places})});
}

void RemoteDatabase::clear_workload() { client_.call({"DELETE", {"/v1/workload"}}); }

std::vector<coordinator::WorkloadEntry> RemoteDatabase::workload() {
  return decode<WorkloadList>(client_.call({"GET", {"/v1/workload"}})).workload;
}

coordinator::PlacementReport RemoteDatabase::rebalance(
    const coordinator::RebalanceOptions& options) {
  return decode<coordinator::PlacementReport>(
      client_.call({"POST", {"/v1/rebalance"}, encode(options)}));
}

coordinator::PlacementReport RemoteDatabase::fit_to_workers() {
  return decode<coordinator::PlacementReport>(client_.call({"POST", {"/v1/fit"}}));
}

coordinator::UpgradeReport RemoteDatabase::upgrade(std::uint64_t most) {
  const Target target{"/v1/upgrade", {{"segments", std::to_string(most)}}};
  return decode<coordinator::UpgradeReport>(client_.call({"POST", target}));
}

coordinator::CheckReport RemoteDatabase::check() {
  return decode<coordinator::CheckReport>(client_.call({"POST", {"/v1/check"}}));
}

coordinator::RepairReport RemoteDatabase::repair() {
  return decode<coordinator::RepairReport>(client_.call({"POST", {"/v1/repair"}}));
}

void RemoteDatabase::back_up(coordinator::Output& output) {
  client_.call({"GET", {"/v1/backup"}}, output);
}

coordinator::RestoreSummary RemoteDatabase::restore(std::function<void(const BodySink&)> stream) {
  return decode<coordinator::RestoreSummary>(client_.call({.method = "POST",
                                                           .target = {"/v1/restore"},
                                                           .content_type = kBackupType,
                                                           .stream = std::move(stream)}));
}

ClusterState RemoteDatabase::cluster_state() {
  return decode<ClusterState>(client_.call(
      {.method = "GET", .target = {"/v1/cluster"}, .patience = std::chrono::seconds(5)}));
}

void RemoteDatabase::cancel_idle_timeout() { client_.call({"DELETE", {"/v1/idle-timeout"}}); }

std::string RemoteDatabase::add_token(const TokenRequest& request) {
  return decode<NewToken>(client_.call({"POST", {"/v1/tokens"}, encode(request)})).token;
}

std::vector<TokenDescription> RemoteDatabase::tokens() {
  return decode<TokenList>(client_.call({"GET", {"/v1/tokens"}})).tokens;
}

void RemoteDatabase::revoke_token(const std::string& name) {
  client_.call({.method = "DELETE", .target = {"/v1/tokens", {{"name", name}}}, .removes = true});
}

}  // namespace coppice::api
