// The byte source at the bottom of the stack: a file, a pipe or standard input. It also counts the
// bytes read, for progress and for the limit on compression.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "base/file_descriptor.hpp"
#include "xml/bytes/byte_stream.hpp"

namespace coppice::xml {

/// A file, a pipe or standard input. Failures are `InputError`s.
class FileSource final : public ByteSource {
 public:
  FileSource(const std::string& path, std::string name);

  std::size_t read(std::span<char> buffer) override;
  bool is_ready() const override { return is_regular_ || has_input_within({}); }
  std::optional<std::uint64_t> bytes_left() const override;
  std::size_t peek_at(std::uint64_t offset, std::span<char> buffer) override;

  void before_each_read(std::function<void()> call) { before_read_ = std::move(call); }
  /// Whether a read would return at once, by the end of `wait`.
  bool has_input_within(std::chrono::milliseconds wait) const;

  bool is_regular() const { return is_regular_; }
  /// How much of the file has been read, in order or by `peek_at`. Safe to ask from any thread.
  std::uint64_t bytes_read() const;

 private:
  [[noreturn]] void fail() const;
  bool wait_for_input() const;

  std::string name_;
  FileDescriptor file_;
  std::function<void()> before_read_;
  bool is_regular_ = false;
  std::atomic<std::uint64_t> bytes_read_ = 0;
  std::atomic<std::uint64_t> bytes_peeked_ = 0;
  /// Where reading began in a regular file, which standard input may have got some way into, and
  /// how many bytes followed.
  std::uint64_t start_ = 0;
  std::uint64_t size_ = 0;
};

}  // namespace coppice::xml
