// A file that has no name, and so vanishes with its process however that ends. Loads and exports
// spool to one what they must not keep in memory.
#pragma once

#include <fcntl.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <span>

#include "base/file_descriptor.hpp"

namespace coppice {

/// Opens one in `folder`, for reading and writing. On failure the cause is in `errno`.
inline FileDescriptor open_nameless_file(const std::filesystem::path& folder) {
  std::string path = folder / ".coppice-XXXXXX";
  FileDescriptor file(::mkostemp(path.data(), O_CLOEXEC));
  if (file) ::unlink(path.c_str());
  return file;
}

/// Fills `bytes` from a place in a file. On failure it returns false.
inline bool read_all_at(int descriptor, std::uint64_t offset, std::span<char> bytes) {
  while (!bytes.empty()) {
    const ssize_t got = TEMP_FAILURE_RETRY(
        ::pread(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset)));
    if (got <= 0) return false;
    offset += got;
    bytes = bytes.subspan(got);
  }
  return true;
}

}  // namespace coppice
