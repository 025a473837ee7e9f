#include "coordinator/node/roster.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace coppice::coordinator::node {
namespace {

using storage::StoreId;
using storage::postgres::Label;

transport::Rank rank_of(std::size_t worker) { return static_cast<transport::Rank>(worker + 1); }

}  // namespace

Roster::Roster(const cluster_config::ClusterFile& file, std::string database,
               storage::postgres::Claim& catalog, Briefing& briefing)
    : database_(std::move(database)), missing_(catalog.listed_stores()) {
  for (std::size_t worker = 0; worker < file.workers.size(); ++worker) {
    briefing.ask_to_claim(rank_of(worker), file.workers[worker].store);
  }
  for (std::size_t worker = 0; worker < file.workers.size(); ++worker) {
    Label label = briefing.await_claim(rank_of(worker));
    if (label.blank()) label = {database_, catalog.unused_store_id()};
    check(label, file.workers[worker].store.place);
    if (std::erase(missing_, label.store) == 0) added_.push_back(label.store);
    stores_.push_back(label.store);
    labels_.push_back({label});
  }
  find_leaving(file, briefing);
}

void Roster::check(const Label& label, const std::string& place) const {
  const auto refusal = [&](std::string_view what) {
    return Error(
        ErrorCode::unavailable, fmt::format("{}: the PostgreSQL database is {}", place, what),
        "Name this worker's own database in 'postgres', or an empty one for a new worker.");
  };
  if (label.store == Label::kCatalog) throw refusal("a catalog, not a store");
  if (label.database != database_) throw refusal("a store of another Coppice database");
  if (std::ranges::find(stores_, label.store) != stores_.end()) {
    throw refusal("a copy of an earlier worker's store");
  }
}

/// A leaving store that has been given up may stay in the file after its server is gone, so one is
/// only looked for, or missed, while the catalog lists a store that has not been found.
void Roster::find_leaving(const cluster_config::ClusterFile& file, Briefing& briefing) {
  std::optional<Error> unreachable;
  for (const cluster_config::PostgresEntry& entry : file.leaving) {
    if (missing_.empty()) break;
    const std::size_t worker = stores_.size() % labels_.size();
    briefing.ask_to_claim(rank_of(worker), entry);
    try {
      const Label label = briefing.await_claim(rank_of(worker));
      const bool wanted = label.database == database_ && std::erase(missing_, label.store) > 0;
      if (wanted) stores_.push_back(label.store);
      labels_[worker].push_back(wanted ? label : Label());
    } catch (const Error& error) {
      unreachable = error;
    }
  }
  if (missing_.empty()) return;
  if (unreachable) throw Error(*unreachable);
  throw Error(ErrorCode::unavailable,
              fmt::format("{}: no worker's 'postgres' names store {} of this database", file.name,
                          static_cast<std::uint32_t>(missing_.front())),
              "Keep every store in the file. To retire one, mark its worker 'leaving = true' and "
              "run 'coppice resize'.");
}

}  // namespace coppice::coordinator::node
