#include "cluster-config/database_lock.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "base/error.hpp"
#include "base/small_file.hpp"

namespace coppice::cluster_config {
namespace {

// A POSIX record lock, unlike flock, is not inherited by children, and names its holder.
constexpr struct flock kWholeFile = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

/// MPICH's `mpirun` starts a proxy on each host, whose children are that host's ranks. What any
/// other launcher started is not ours to signal.
std::vector<Process> processes_of_this_job() {
  const std::optional<Process> proxy = Process::find(::getppid());
  if (!proxy || proxy->name != "hydra_pmi_proxy") return {Process::find(::getpid()).value()};
  std::vector<Process> job = proxy->children();
  job.push_back(*proxy);
  const std::optional<Process> mpirun = Process::find(proxy->parent);
  if (mpirun && (mpirun->name.starts_with("mpirun") || mpirun->name.starts_with("mpiexec"))) {
    job.push_back(*mpirun);
  }
  return job;
}

}  // namespace

DatabaseLock::DatabaseLock(DatabaseFolder folder)
    : folder_(std::move(folder)), file_(open_file(folder_.lock(), O_RDWR | O_CREAT)) {
  if (::fcntl(file_.get(), F_SETLK, &kWholeFile) != 0) {
    if (errno != EAGAIN && errno != EACCES)
      throw errno_error("cannot lock " + folder_.lock().string());
    throw already_running(folder_);
  }
  ::unlink(folder_.api_socket().c_str());
  // What is left of an earlier cluster stays on record until it is gone.
  processes_ = read_processes(folder_.processes());
  for (const Process& process : processes_of_this_job()) processes_.push_back(process);
  write_processes(folder_.processes(), processes_);
}

void DatabaseLock::record(pid_t pid) {
  if (const std::optional<Process> process = Process::find(pid)) processes_.push_back(*process);
  write_processes(folder_.processes(), processes_);
}

std::optional<pid_t> DatabaseLock::holder(const DatabaseFolder& folder) {
  const FileDescriptor file(::open(folder.lock().c_str(), O_RDONLY | O_CLOEXEC));
  struct flock lock = kWholeFile;
  if (!file || ::fcntl(file.get(), F_GETLK, &lock) != 0 || lock.l_type == F_UNLCK)
    return std::nullopt;
  return lock.l_pid;
}

Error already_running(const DatabaseFolder& folder) {
  return {ErrorCode::unavailable, "a cluster is already running on " + folder.path().string(),
          "Use it as it is, or run `coppice stop` first."};
}

}  // namespace coppice::cluster_config
