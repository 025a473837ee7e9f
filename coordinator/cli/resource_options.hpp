#pragma once

#include "cluster-config/settings.hpp"
#include "coordinator/cli/arguments.hpp"

/// The options that `coppice start` and `coppice-node` share.
namespace coppice::coordinator::cli {

constexpr Option kThreadsOption{"threads", "N", "threads per worker"};
constexpr Option kMemoryOption{"memory", "SIZE", "cache per worker, such as 512M"};

/// Overrides those of `settings` that the two options give.
inline cluster_config::Settings with_resource_options(cluster_config::Settings settings,
                                                      const Arguments& arguments) {
  if (const auto threads = arguments.number("threads", 1, cluster_config::kMaxThreads)) {
    settings.threads = static_cast<unsigned>(*threads);
  }
  if (const auto memory = arguments.size("memory", cluster_config::kMinMemory))
    settings.memory = memory;
  return settings;
}

}  // namespace coppice::coordinator::cli
