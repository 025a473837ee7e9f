#include "cluster-config/mpirun.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "base/error.hpp"

namespace coppice::cluster_config {
namespace {

namespace fs = std::filesystem;

/// Plain `mpirun` is Open MPI's wherever that is installed too.
constexpr const char* kMpirun = "/usr/bin/mpirun.mpich";

/// The caller's settings for other MPI jobs and other PostgreSQL servers.
constexpr std::array<std::string_view, 5> kForeignPrefixes{"HYDRA_", "MPIEXEC_", "PMI_", "UCX_",
                                                           "PG"};

std::vector<std::string> environment() {
  std::vector<std::string> variables = current_environment();
  std::erase_if(variables, [](const std::string& variable) {
    return std::ranges::any_of(
        kForeignPrefixes, [&](std::string_view prefix) { return variable.starts_with(prefix); });
  });
  // With any other transport, UCX listens on every network interface.
  variables.emplace_back("UCX_TLS=self,sm");
  return variables;
}

fs::path executable(const fs::path& program, const std::string& hint) {
  if (::access(program.c_str(), X_OK) != 0)
    throw errno_error("cannot run " + program.string(), hint);
  return fs::absolute(program);
}

}  // namespace

Command mpirun_command(const DatabaseFolder& folder, unsigned workers,
                       const LaunchOptions& options) {
  const fs::path node =
      executable(options.node_program.empty()
                     ? fs::read_symlink("/proc/self/exe").replace_filename("coppice-node")
                     : options.node_program,
                 "Keep coppice and coppice-node in one folder.");
  // Naming the launcher and the host keeps the ranks here even inside a batch scheduler's job, and
  // works where the host's own name does not resolve.
  std::vector<std::string> arguments{
      "-launcher",  "fork",      "-rmk",       "user", "-hosts", "127.0.0.1",
      "-localhost", "127.0.0.1", "-wdir",      "/",    "-n",     std::to_string(workers + 1),
      node,         "--db",      folder.path()};
  arguments.insert(arguments.end(), options.node_arguments.begin(), options.node_arguments.end());
  return {.program = executable(kMpirun, "Install the package mpich."),
          .arguments = arguments,
          .environment = environment()};
}

}  // namespace coppice::cluster_config
