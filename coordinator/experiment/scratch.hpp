#pragma once

#include <csignal>
#include <filesystem>
#include <mutex>
#include <thread>

#include "cluster-config/database_folder.hpp"

namespace coppice::coordinator::experiment {

/// A temporary folder with at most one running cluster. Both go when this is destroyed, and also
/// before SIGINT, SIGTERM or SIGHUP ends the process. Make it before any other thread starts.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }

  /// Replaces the last database by an empty one, on workers of one thread each.
  cluster_config::DatabaseFolder fresh_database(unsigned workers);

 private:
  void watch(const std::stop_token& stop);
  void drop_database();
  void clean_up() noexcept;

  std::filesystem::path path_;
  std::mutex mutex_;  // so that no cluster starts during or after the cleaning
  sigset_t signals_{};
  std::jthread watcher_;
};

}  // namespace coppice::coordinator::experiment
