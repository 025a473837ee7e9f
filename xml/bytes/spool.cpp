#include "xml/bytes/spool.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "base/error.hpp"
#include "base/small_file.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kSpooledInMemory = std::size_t{4} << 20;
constexpr std::uint64_t kMostSpooled = std::uint64_t{2} << 30;

/// A file with no name, or none.
FileDescriptor temporary_file() {
  std::error_code failure;
  std::string path = std::filesystem::temp_directory_path(failure) / "coppice-XXXXXX";
  FileDescriptor file(failure ? -1 : ::mkostemp(path.data(), O_CLOEXEC));
  if (file) ::unlink(path.c_str());
  return file;
}

}  // namespace

bool Spool::is_full() const { return is_refused_ || size() >= kMostSpooled; }

void Spool::append(std::string_view bytes) {
  tail_ += bytes;
  if (tail_.size() < kSpooledInMemory || is_refused_) return;
  if (!file_) file_ = temporary_file();
  is_refused_ = !file_ || !write_all(file_.get(), tail_);
  if (is_refused_) return;
  file_bytes_ += tail_.size();
  tail_.clear();
}

std::size_t Spool::copy(std::uint64_t offset, std::span<char> buffer) const {
  offset += taken_;
  if (offset >= file_bytes_) return tail_.copy(buffer.data(), buffer.size(), offset - file_bytes_);
  const ssize_t count = ::pread(file_.get(), buffer.data(),
                                std::min<std::uint64_t>(buffer.size(), file_bytes_ - offset),
                                static_cast<off_t>(offset));
  if (count <= 0) throw errno_error("cannot read back a temporary file");
  return static_cast<std::size_t>(count);
}

void Spool::drop(std::size_t count) {
  taken_ += count;
  if (size() == 0) *this = Spool();
}

}  // namespace coppice::xml
