#pragma once

#include "base/subprocess.hpp"
#include "cluster-config/launch.hpp"

namespace coppice::cluster_config {

/// The command that runs a coordinator and `workers` workers, all on this host.
Command mpirun_command(const DatabaseFolder& folder, unsigned workers,
                       const LaunchOptions& options);

}  // namespace coppice::cluster_config
