#include "xml/bytes/file_source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include <algorithm>
#include "xml/input.hpp"
#include "xml/input_error.hpp"

namespace coppice::xml {

FileSource::FileSource(const std::string& path, std::string name)
    : name_(std::move(name)),
      file_(path == kStandardInput ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                   : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (!file_ || ::fstat(file_.get(), &status) != 0) fail();
  is_regular_ = S_ISREG(status.st_mode);
  if (!is_regular_) return;
  const off_t start = path == kStandardInput ? ::lseek(file_.get(), 0, SEEK_CUR) : 0;
  start_ = static_cast<std::uint64_t>(std::clamp<off_t>(start, 0, status.st_size));
  size_ = static_cast<std::uint64_t>(status.st_size) - start_;
}

std::optional<std::uint64_t> FileSource::bytes_left() const {
  if (!is_regular_) return std::nullopt;
  return size_ - std::min(size_, bytes_read_.load());
}

std::size_t FileSource::peek_at(std::uint64_t offset, std::span<char> buffer) {
  if (offset >= *bytes_left()) return 0;
  const ssize_t count = ::pread(file_.get(), buffer.data(), buffer.size(),
                                static_cast<off_t>(start_ + bytes_read_ + offset));
  if (count < 0) fail();
  bytes_peeked_ += static_cast<std::uint64_t>(count);
  return static_cast<std::size_t>(count);
}

std::uint64_t FileSource::bytes_read() const {
  return std::max(bytes_read_.load(), std::min(bytes_peeked_.load(), size_));
}

std::size_t FileSource::read(std::span<char> buffer) {
  if (before_read_) before_read_();
  while (true) {
    const ssize_t count = ::read(file_.get(), buffer.data(), buffer.size());
    if (count >= 0) {
      bytes_read_ += static_cast<std::uint64_t>(count);
      return static_cast<std::size_t>(count);
    }
    if (errno != EINTR && (errno != EAGAIN || !wait_for_input())) fail();
  }
}

bool FileSource::has_input_within(std::chrono::milliseconds wait) const {
  pollfd wanted{file_.get(), POLLIN, 0};
  return ::poll(&wanted, 1, static_cast<int>(wait.count())) > 0;
}

// Standard input may be inherited in non-blocking mode.
bool FileSource::wait_for_input() const {
  pollfd wanted{file_.get(), POLLIN, 0};
  return ::poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

void FileSource::fail() const {
  const int number = errno;
  throw InputError(number == ENOENT ? ErrorCode::not_found : ErrorCode::bad_input,
                   name_ + ": " + std::generic_category().message(number),
                   "check the path and its permissions");
}

}  // namespace coppice::xml
