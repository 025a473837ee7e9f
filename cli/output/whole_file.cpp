#include "cli/output/whole_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <random>

#include "base/format.hpp"
#include "base/small_file.hpp"

namespace coppice::cli {

WholeFile::WholeFile(const std::string& name, std::string_view contents, Readers readers)
    : action_(
          formatted("cannot write {} to {}", contents, name == "-" ? "standard output" : name)) {
  namespace fs = std::filesystem;
  std::error_code absent;
  const fs::file_status status = fs::status(name, absent);
  if (name == "-") {
    file_ = FileDescriptor(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  } else if (fs::exists(status) && !fs::is_regular_file(status)) {
    file_ = open_file(name, O_WRONLY);
  } else {
    target_ = fs::exists(status) ? fs::canonical(name) : fs::absolute(name);
    open_draft(readers);
  }
}

WholeFile::~WholeFile() {
  if (draft_has_name_) ::unlink(draft_.c_str());
}

/// Opens the temporary file. It has no name where the file system allows that, so that it vanishes
/// if this process is killed.
void WholeFile::open_draft(Readers readers) {
  draft_ = folder() / formatted(".coppice-draft-{:08x}", std::random_device()());
  constexpr int kFlags = O_WRONLY | O_CLOEXEC;
  struct stat earlier = {};
  const bool inherits = readers == Readers::usual && ::stat(target_.c_str(), &earlier) == 0;
  const mode_t mode = readers == Readers::usual && !inherits ? 0666 : 0600;
  file_ = FileDescriptor(::open(folder().c_str(), kFlags | O_TMPFILE, mode));
  if (!file_) {
    file_ = FileDescriptor(::open(draft_.c_str(), kFlags | O_CREAT | O_EXCL, mode));
    if (!file_) throw failure();
    draft_has_name_ = true;
  }
  // A file system that has no permissions may refuse this, which does no harm.
  if (inherits) ::fchmod(file_.get(), earlier.st_mode & 0777);
}

void WholeFile::write(std::string_view bytes) {
  bytes_ += bytes.size();
  if (!write_all(file_.get(), bytes)) throw failure();
}

std::uint64_t WholeFile::finish() {
  if (target_.empty()) return bytes_;
  if (::fsync(file_.get()) != 0) throw failure();
  if (!draft_has_name_ && ::linkat(AT_FDCWD, path_through(file_.get()).c_str(), AT_FDCWD,
                                   draft_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    throw failure();
  }
  draft_has_name_ = true;
  if (::rename(draft_.c_str(), target_.c_str()) != 0) throw failure();
  draft_has_name_ = false;
  sync_folder(folder());
  return bytes_;
}

Error WholeFile::failure() const { return errno_error(action_); }

}  // namespace coppice::cli
