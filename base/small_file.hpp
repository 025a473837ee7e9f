#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"

namespace coppice {

/// `open` that throws. The descriptor closes on exec, and a created file is for its owner alone.
FileDescriptor open_file(const std::filesystem::path& path, int flags);

/// A short path to what `descriptor` has open, which needs no access to the folders above it.
std::filesystem::path path_through(int descriptor);

/// Waits if the descriptor does not block. On failure, returns false and leaves the cause in
/// `errno`.
bool write_all(int descriptor, std::string_view bytes);

/// All of a file, or nothing if it cannot be read.
std::optional<std::string> read_small_file(const std::filesystem::path& path);

/// Afterwards, even after a crash, the file has either its old contents or all of the new.
void replace_small_file(const std::filesystem::path& path, std::string_view contents);

/// Makes a folder's entries durable.
void sync_folder(const std::filesystem::path& path);

/// The first `count` lines of a log that are not blank, joined for quoting in a message.
std::string first_lines(const std::filesystem::path& path, std::size_t count);

}  // namespace coppice
