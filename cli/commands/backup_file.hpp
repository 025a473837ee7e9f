// The destination of `coppice backup`. It adds to `WholeFile` the checks that keep a backup from
// replacing some other file, or from reaching a terminal.
#pragma once

#include <string>

#include "cli/output/whole_file.hpp"
#include "coordinator/query.hpp"

namespace coppice::cli {

/// Where a backup goes. A file appears only once it is whole and durable, for its owner alone, and
/// replaces nothing but an earlier backup. `-`, a pipe or a device gets the bytes as they come.
class BackupFile final : public coordinator::Output {
 public:
  explicit BackupFile(const std::string& name);

  void write(std::string_view bytes) override { file_.write(bytes); }
  void note(std::string_view /*text*/) override {}
  bool abandoned() override { return false; }

  /// Returns its size.
  std::uint64_t finish() { return file_.finish(); }

 private:
  WholeFile file_;
};

}  // namespace coppice::cli
