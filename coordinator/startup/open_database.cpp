#include "coordinator/startup/open_database.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/small_file.hpp"
#include "coordinator/startup/abort_rank.hpp"
#include "coordinator/startup/store_map.hpp"
#include "storage/postgres/block_store.hpp"
#include "storage/postgres/broker_store.hpp"
#include "storage/postgres/catalog.hpp"

namespace coppice::coordinator::startup {
namespace {

namespace postgres = storage::postgres;
using postgres::Endpoint;
using postgres::Label;
using storage::StoreId;

/// Lists the stores in the order of a `StoreMap`, so that each is dealt to the worker that can
/// reach it.
class OrderedCatalog final : public storage::Catalog {
 public:
  OrderedCatalog(std::unique_ptr<storage::Catalog> inner, std::vector<StoreId> order)
      : inner_(std::move(inner)), order_(std::move(order)) {}

  storage::CatalogContents read() override {
    storage::CatalogContents contents = inner_->read();
    std::ranges::sort(contents.stores, {},
                      [&](StoreId id) { return std::ranges::find(order_, id); });
    return contents;
  }
  std::uint64_t version() override { return inner_->version(); }
  std::uint64_t commit(const Prepare& prepare) override { return inner_->commit(prepare); }
  std::vector<storage::DocumentRun> find(std::uint64_t version,
                                         std::span<const storage::NameRange> names) override {
    return inner_->find(version, names);
  }
  std::vector<storage::DocumentRun> rows(const storage::RowQuery& query) override {
    return inner_->rows(query);
  }
  std::vector<std::string> index_blocks(std::span<const std::uint64_t> ids) override {
    return inner_->index_blocks(ids);
  }
  void purge(std::uint64_t version) override { inner_->purge(version); }

 private:
  std::unique_ptr<storage::Catalog> inner_;
  std::vector<StoreId> order_;
};

/// With the wrong catalog, the database would look empty and its stores like garbage.
void check_catalog(const Label& label, const Endpoint& catalog, const StartOptions& options) {
  const std::string place = catalog.is_private() ? "the private catalog" : catalog.place();
  if (label.store != Label::kCatalog) {
    throw Error(ErrorCode::unavailable,
                place + ": the PostgreSQL database is a store, not a catalog",
                "Correct 'postgres' of catalog.");
  }
  const std::optional<std::string> identity = read_small_file(options.folder.identity());
  if (identity && identity != label.database) {
    throw Error(ErrorCode::unavailable,
                formatted("{} is not the catalog that {} has used so far", place,
                          options.folder.path().native()),
                "Name that one in [catalog] of the cluster file, or use a new folder with --db.");
  }
}

/// Each worker's settings, but for the labels of its stores.
std::vector<WorkerSettings> worker_settings(const StartOptions& options) {
  std::vector<WorkerSettings> settings;
  if (options.file) {
    for (const cluster_config::WorkerEntry& worker : options.file->workers) {
      settings.push_back({options.file->sharing_host_of(worker), worker.threads.value_or(0),
                          worker.memory.value_or(0)});
    }
  } else {
    const cluster_config::Settings& all = options.settings;
    settings.assign(*all.workers, {*all.workers, all.threads.value_or(0), all.memory.value_or(0)});
  }
  for (WorkerSettings& each : settings) each.silence_seconds = options.silence().count();
  return settings;
}

void open_private_stores(OpenedDatabase& opened, Handshake& handshake,
                         const StartOptions& options) {
  const Endpoint server = Endpoint::of_private_server(options.folder.postgres());
  const std::vector<StoreId> listed = opened.claim.listed_stores();
  std::vector<StoreId> unlisted = postgres::private_stores(server);
  // One that has gone comes back empty when it is opened, and its segments then count as missing.
  std::size_t found = 0;
  for (const StoreId store : listed) found += std::erase(unlisted, store);
  if (found == 0 && !listed.empty()) {
    throw Error(ErrorCode::unavailable,
                formatted("store {} of this database is not in its private server",
                          static_cast<std::uint32_t>(listed.front())),
                "If the stores are on other hosts, give their cluster file with --config. If they "
                "are gone, restore a backup.");
  }
  // Stores that the catalog does not list have been given up, and are dropped. A new catalog lists
  // none, so it proves nothing about those that it finds.
  if (!listed.empty()) {
    for (const StoreId store : unlisted) postgres::drop_private_store(server, store);
  }

  std::vector<WorkerSettings> settings = worker_settings(options);
  for (WorkerSettings& each : settings) each.private_server = options.folder.postgres();
  handshake.finish(settings);
  opened.spare_stores = listed.size() - std::min(listed.size(), settings.size());
}

void open_named_stores(OpenedDatabase& opened, Handshake& handshake, const StartOptions& options) {
  if (options.has_private_catalog() &&
      !postgres::private_stores(Endpoint::of_private_server(options.folder.postgres())).empty()) {
    throw Error(ErrorCode::unavailable,
                formatted("{} keeps its stores in its private server, and {} names others",
                          options.folder.path().native(), options.file->name),
                "Run `coppice backup`, and `coppice restore` with this file and a new --db.");
  }
  const StoreMap store_map(*options.file, options.absent_hosts, opened.claim.label().database,
                           opened.claim, handshake);
  std::vector<WorkerSettings> settings = worker_settings(options);
  for (std::size_t worker = 0; worker < settings.size(); ++worker) {
    settings[worker].labels = store_map.labels_of(worker);
    settings[worker].missing_stores = store_map.missing_stores_of(worker);
  }
  // Labels come first: a listed store without one could never be found again.
  handshake.finish(settings);
  if (!store_map.added().empty()) opened.catalog->apply({.added_stores = store_map.added()});
  opened.catalog = std::make_unique<OrderedCatalog>(std::move(opened.catalog), store_map.stores());
  opened.spare_stores = store_map.stores().size() - settings.size();
}

}  // namespace

OpenedDatabase open_database(transport::Transport& transport, const StartOptions& options) {
  const Endpoint catalog = options.has_private_catalog()
                               ? Endpoint::of_private_server(options.folder.postgres())
                               : Endpoint::of_connection_string(options.file->catalog.connection,
                                                                options.file->catalog.place);
  OpenedDatabase opened{
      postgres::Claim(catalog, catalog.is_private() ? abort_unless_stopping : abort_rank)};
  check_catalog(opened.claim.label(), catalog, options);
  opened.catalog = postgres::open_catalog(catalog);
  opened.broker_store = postgres::open_broker_store(catalog);

  Handshake handshake(transport);
  if (options.file && !options.file->has_private_stores()) {
    open_named_stores(opened, handshake, options);
  } else {
    open_private_stores(opened, handshake, options);
  }
  if (!std::filesystem::exists(options.folder.identity())) {
    replace_small_file(options.folder.identity(), opened.claim.label().database);
  }
  if (options.file) options.file->remember(options.folder);
  return opened;
}

}  // namespace coppice::coordinator::startup
