// The client's side of the database's routes, as ordinary method calls. The commands, the shell and
// the experiments use it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "api/client/client.hpp"
#include "api/protocol/database_messages.hpp"
#include "api/protocol/token_messages.hpp"
#include "coordinator/database/database.hpp"
#include "coordinator/recovery/reports.hpp"
#include "coordinator/tables/table_request.hpp"

namespace coppice::api {

/// `Database`, method for method, through the API. For one thread at a time.
class RemoteDatabase {
 public:
  using Collection = coordinator::Database::Collection;

  explicit RemoteDatabase(Client::Connector connector) : client_(std::move(connector)) {}

  void query(const coordinator::Query& query, coordinator::Output& output);
  void explain(const coordinator::Query& query, bool analyze, coordinator::Output& output,
               bool as_json = false);

  /// These write the schema as JSON, and the table as a file.
  void schema(const coordinator::TableRequest& request, coordinator::Output& output);
  void export_table(const coordinator::TableRequest& request, coordinator::Output& output);

  /// `stream` is called at most once. If it throws, nothing is loaded.
  coordinator::LoadSummary load(const std::string& collection,
                                std::function<void(const BodySink&)> stream);
  std::vector<std::string> find_applied(const std::string& collection,
                                        std::vector<std::string> digests);
  std::uint64_t remove(const Collection& collection, const std::vector<std::string>& names);
  std::uint64_t remove_collection(const std::string& collection);
  /// `time` is as `time_of` reads it.
  std::uint64_t remove_before(const std::string& collection, const std::string& time);
  coordinator::RetentionRule retain(const coordinator::RetainRequest& request);
  std::vector<coordinator::RetentionRule> retention_rules();

  void get(const Collection& collection, const std::string& name, coordinator::Output& output);
  void list(const Collection& collection, const std::function<void(std::string_view)>& take);
  std::vector<coordinator::CollectionStatus> collections();
  std::vector<coordinator::PathCount> paths(const Collection& collection);
  coordinator::Status status();

  /// `places`, if given, says where each query comes from, for the error that one may cause.
  void add_workload(const std::vector<std::string>& queries,
                    const std::vector<std::string>& places = {});
  void clear_workload();
  std::vector<coordinator::WorkloadEntry> workload();
  coordinator::PlacementReport rebalance(const coordinator::RebalanceOptions& options);
  coordinator::PlacementReport fit_to_workers();
  coordinator::UpgradeReport upgrade(std::uint64_t most);

  coordinator::CheckReport check();
  coordinator::RepairReport repair();
  void back_up(coordinator::Output& output);
  /// `stream` is as for `load`.
  coordinator::RestoreSummary restore(std::function<void(const BodySink&)> stream);

  /// Rank 0 answers this by itself and at once, so it fails if no answer comes within seconds.
  ClusterState cluster_state();
  void cancel_idle_timeout();

  /// Returns the token's text.
  std::string add_token(const TokenRequest& request);
  std::vector<TokenDescription> tokens();
  void revoke_token(const std::string& name);

 private:
  Client client_;
};

}  // namespace coppice::api
