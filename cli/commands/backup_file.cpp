#include "cli/commands/backup_file.hpp"

#include <fcntl.h>

#include "base/small_file.hpp"
#include "coordinator/backup/format.hpp"

namespace coppice::cli {
namespace {

namespace fs = std::filesystem;

bool is_backup_or_empty(const fs::path& path) {
  std::string start(coordinator::backup::kMagic.size(), '\0');
  const ssize_t size = ::read(open_file(path, O_RDONLY).get(), start.data(), start.size());
  return size == 0 || start == coordinator::backup::kMagic;
}

/// Returns `name`, or throws if a backup must not go there.
const std::string& checked_backup_name(const std::string& name) {
  std::error_code absent;
  if (name == "-" && ::isatty(STDOUT_FILENO) != 0) {
    throw Error(ErrorCode::usage, "a backup is not for the terminal",
                "Name a file, or use a pipe.");
  }
  if (name != "-" && fs::is_regular_file(name, absent) && !is_backup_or_empty(name)) {
    throw Error(ErrorCode::unavailable, name + " exists, and is not a Coppice backup",
                "Choose another name, or remove that file first.");
  }
  return name;
}

}  // namespace

BackupFile::BackupFile(const std::string& name)
    : file_(checked_backup_name(name), "the backup", WholeFile::Readers::owner) {}

}  // namespace coppice::cli
