// The interface through which the reader pulls bytes, and a buffer with look-ahead over it. Files,
// decompressors and archive members are all sources, so they can be stacked.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "xml/bytes/spool.hpp"

namespace coppice::xml {

/// Anything that bytes can be read from in order.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// Reads some bytes into `buffer`, and waits only until there is at least one. Returns 0 at the
  /// end.
  virtual std::size_t read(std::span<char> buffer) = 0;
  /// Whether `read` is known to return without waiting for a writer.
  virtual bool is_ready() const { return false; }
  /// Whether it is a live pipe that has nothing to give, even after a short wait.
  virtual bool is_idle() const { return false; }

  /// How many bytes are still to be read, if the source can seek.
  virtual std::optional<std::uint64_t> bytes_left() const { return std::nullopt; }
  /// For a source that can seek: as `read`, but from `offset` bytes further on, and consuming
  /// nothing.
  virtual std::size_t peek_at(std::uint64_t /*offset*/, std::span<char> /*buffer*/) { return 0; }
};

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}
  std::size_t read(std::span<char> buffer) override;
  std::optional<std::uint64_t> bytes_left() const override { return bytes_.size(); }
  std::size_t peek_at(std::uint64_t offset, std::span<char> buffer) override;

 private:
  std::string_view bytes_;
};

/// A source with look-ahead. A view lasts until the next `peek`.
class ByteStream {
 public:
  static constexpr std::size_t kCapacity = std::size_t{64} << 10;
  /// So many bytes after any view may be loaded into a vector, though they mean nothing.
  static constexpr std::size_t kPadding = 64;

  explicit ByteStream(ByteSource& source);

  /// All that is buffered: at least `count` bytes, up to the capacity, unless the source ends
  /// first.
  std::string_view peek(std::size_t count = 1);
  void skip(std::size_t count) { begin_ += count; }
  /// As `ByteSource::read`. Copies nothing once the look-ahead is used up.
  std::size_t read(std::span<char> buffer);
  /// Consumes what `peek` gives.
  std::string_view take();
  /// Consumes everything, but stops early once it has more than `limit` bytes.
  std::string take_all(std::size_t limit);

  /// Goes back over `bytes`, if they are the last that were skipped and are still in the buffer.
  bool rewind(std::string_view bytes);
  /// Moves the buffered bytes to the front of a buffer of at least this size.
  void reserve(std::size_t capacity);
  /// Reads up to `count` more bytes, and keeps all views valid. False if the buffer is full, or the
  /// source has ended or failed. A failure is thrown by the `peek` that gets that far.
  bool read_ahead(std::size_t count);
  bool is_ready() const { return spool_.size() > 0 || source_ended_ || source_.is_ready(); }
  /// Whether `read_ahead` fails only for lack of room.
  bool is_full() const { return end_ == capacity_ && !ended_ && !failure_; }

  /// Copies some bytes from any distance ahead, and consumes nothing. Returns 0 at the end, or
  /// where the source fails. What a source that cannot seek gives on the way is kept in a `Spool`.
  /// Returns nothing if that is full, or if the source is idle.
  std::optional<std::size_t> peek_at(std::uint64_t offset, std::span<char> buffer);
  /// How many bytes are still to be read, if the source can seek.
  std::optional<std::uint64_t> bytes_left() const;
  /// The same for any source, if `peek_at` can reach its end.
  std::optional<std::uint64_t> measure();

 private:
  std::size_t pull(std::span<char> buffer);
  bool spool_past(std::uint64_t offset);

  ByteSource& source_;
  std::size_t capacity_ = kCapacity;
  std::unique_ptr<char[]> buffer_;
  std::exception_ptr failure_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  bool ended_ = false;

  // What has been read beyond the buffer, and how the source ended there.
  Spool spool_;
  bool source_ended_ = false;
  std::exception_ptr source_failure_;
};

/// Reads what lies ahead in a stream, and leaves it there.
class PeekingSource final : public ByteSource {
 public:
  explicit PeekingSource(ByteStream& bytes) : bytes_(bytes) {}
  std::size_t read(std::span<char> buffer) override;
  /// Whether it has ended because the stream could look no further.
  bool has_given_up() const { return has_given_up_; }

 private:
  ByteStream& bytes_;
  std::uint64_t offset_ = 0;
  bool has_given_up_ = false;
};

}  // namespace coppice::xml
