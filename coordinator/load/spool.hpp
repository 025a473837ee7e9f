// Holds what a load, a restore or a merge of layers has gathered until its commit. Past a small
// size that goes to a file with no name, so millions of files or keys take no memory for each.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/file_descriptor.hpp"

namespace coppice::coordinator {

/// Pieces of bytes, each in a numbered group.
class Spool {
 public:
  /// The file is made in `folder`, or in the system's temporary folder if that is empty.
  explicit Spool(std::filesystem::path folder) : folder_(std::move(folder)) {}

  bool empty() const { return pieces_.empty(); }
  void add(std::uint64_t group, std::string_view bytes);
  /// Takes back the last pieces of a group. Throws `damaged` if it has fewer.
  void revoke(std::uint64_t group, std::uint64_t count);
  /// Passes on every piece, by group and then in the order of adding.
  void for_each(const std::function<void(std::uint64_t group, std::string_view bytes)>& take);

 private:
  struct Piece {
    std::uint64_t group = 0;
    std::uint64_t offset = 0;  // counted through the file, and then through `tail_`
    std::uint64_t size = 0;
  };

  void write_tail();
  std::string read(const Piece& piece) const;

  std::filesystem::path folder_;
  FileDescriptor file_;
  std::uint64_t file_bytes_ = 0;
  std::string tail_;
  std::vector<Piece> pieces_;
};

}  // namespace coppice::coordinator
