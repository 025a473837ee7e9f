#pragma once

#include <chrono>
#include <csignal>
#include <optional>
#include <string_view>

#include "cluster-config/database_folder.hpp"
#include "cluster-config/settings.hpp"
#include "transport/transport.hpp"

namespace coppice::coordinator::node {

struct NodeOptions {
  cluster_config::DatabaseFolder folder;
  cluster_config::Resources resources;
  std::optional<std::chrono::steady_clock::duration> idle_timeout;
};

/// SIGINT and SIGTERM. Every thread of every rank must block them: rank 0 reads them in its own
/// time, and then tells the workers to stop.
sigset_t stop_signals();

/// Rank 0: serves the database until a stop signal or the idle timeout. It then ends the running
/// requests, stops the workers, and stops PostgreSQL, in that order.
void run_coordinator(transport::Transport& transport, const NodeOptions& options);

/// Any other rank: serves its stores until the coordinator says to stop.
void run_worker(transport::Transport& transport, const NodeOptions& options);

}  // namespace coppice::coordinator::node
