#pragma once

#include <sys/types.h>

#include "base/file_descriptor.hpp"
#include "cluster-config/database_folder.hpp"

namespace coppice::cluster_config {

/// Rank 0's exclusive hold on a database. The kernel releases it however the process ends.
///
/// Rank 0 joins the MPI job, takes this lock, starts PostgreSQL and records it, and listens on the
/// API's socket last. On SIGTERM or SIGINT it closes that socket first and then shuts down in
/// order. Workers ignore both signals.
class DatabaseLock {
 public:
  /// Throws `unavailable` if another cluster holds the database. Removes a stale API socket, and
  /// records this process, its fellow ranks on this host, `mpirun` and its proxy for
  /// `stop_cluster`.
  explicit DatabaseLock(DatabaseFolder folder);

  /// Adds a process that `stop_cluster` must see gone.
  void record(pid_t pid);

  static bool is_held(const DatabaseFolder& folder);

 private:
  DatabaseFolder folder_;
  FileDescriptor file_;
};

}  // namespace coppice::cluster_config
