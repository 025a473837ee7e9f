// A queue of bytes that overflows into a temporary file. A `ByteStream` keeps in one what it has
// had to read far ahead from a source that cannot seek, such as a pipe or a decompressor.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"

namespace coppice::xml {

class Spool {
 public:
  std::uint64_t size() const { return file_bytes_ + tail_.size() - taken_; }
  /// Whether it holds as much as it may, or the disk has refused more.
  bool is_full() const;

  void append(std::string_view bytes);
  /// Copies some bytes from `offset` on, which must be less than the size.
  std::size_t copy(std::uint64_t offset, std::span<char> buffer) const;
  /// Removes bytes from the front.
  void drop(std::size_t count);

 private:
  FileDescriptor file_;
  std::uint64_t file_bytes_ = 0;
  std::string tail_;  // what follows the file
  std::uint64_t taken_ = 0;
  bool is_refused_ = false;
};

}  // namespace coppice::xml
