// The destination of a backup or an export. It writes to a temporary file and renames that at the
// end, so an error, a full disk or a signal leaves an earlier file as it was.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"

namespace coppice::cli {

/// A file appears only once it is whole and durable. `-`, a pipe or a device gets the bytes as they
/// come.
class WholeFile {
 public:
  enum class Readers : std::uint8_t {
    owner,  // alone
    usual,  // those of the file that it replaces, or else those that the umask allows
  };

  /// `contents` is what an error calls them, such as "the backup".
  WholeFile(const std::string& name, std::string_view contents, Readers readers);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  /// Where the file will be. It is empty for a stream.
  std::filesystem::path folder() const { return target_.parent_path(); }

  void write(std::string_view bytes);

  /// Returns its size.
  std::uint64_t finish();

 private:
  void open_draft(Readers readers);
  Error failure() const;

  std::string action_;            // that a failure names
  std::filesystem::path target_;  // these two are empty unless it is a file
  std::filesystem::path draft_;
  bool draft_has_name_ = false;
  FileDescriptor file_;
  std::uint64_t bytes_ = 0;
};

}  // namespace coppice::cli
