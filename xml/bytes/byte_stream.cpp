#include "xml/bytes/byte_stream.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace coppice::xml {

std::size_t MemorySource::read(std::span<char> buffer) {
  const std::size_t count = bytes_.copy(buffer.data(), buffer.size());
  bytes_.remove_prefix(count);
  return count;
}

std::size_t MemorySource::peek_at(std::uint64_t offset, std::span<char> buffer) {
  return offset < bytes_.size() ? bytes_.copy(buffer.data(), buffer.size(), offset) : 0;
}

ByteStream::ByteStream(ByteSource& source)
    : source_(source), buffer_(std::make_unique_for_overwrite<char[]>(kCapacity + kPadding)) {}

std::string_view ByteStream::peek(std::size_t count) {
  while (end_ - begin_ < std::min(count, capacity_) && !ended_) {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    reserve(capacity_);
    const std::size_t added = pull({buffer_.get() + end_, std::min(capacity_ - end_, kCapacity)});
    ended_ = added == 0;
    end_ += added;
  }
  return {buffer_.get() + begin_, end_ - begin_};
}

std::size_t ByteStream::read(std::span<char> buffer) {
  if (begin_ == end_ && !ended_ && !failure_) return pull(buffer);
  const std::size_t count = peek().copy(buffer.data(), buffer.size());
  skip(count);
  return count;
}

std::string_view ByteStream::take() {
  const std::string_view bytes = peek();
  skip(bytes.size());
  return bytes;
}

std::string ByteStream::take_all(std::size_t limit) {
  std::string bytes;
  while (bytes.size() <= limit && !peek().empty()) bytes += take();
  return bytes;
}

bool ByteStream::rewind(std::string_view bytes) {
  if (!std::string_view(buffer_.get(), begin_).ends_with(bytes)) return false;
  begin_ -= bytes.size();
  return true;
}

void ByteStream::reserve(std::size_t capacity) {
  end_ -= begin_;
  const char* const kept = buffer_.get() + std::exchange(begin_, 0);
  if (capacity > capacity_) {
    auto larger = std::make_unique_for_overwrite<char[]>(capacity + kPadding);
    std::memcpy(larger.get(), kept, end_);
    buffer_ = std::move(larger);
    capacity_ = capacity;
  } else if (kept != buffer_.get()) {
    std::memmove(buffer_.get(), kept, end_);
  }
}

bool ByteStream::read_ahead(std::size_t count) {
  if (ended_ || failure_ || end_ == capacity_) return false;
  try {
    const std::size_t added = pull({buffer_.get() + end_, std::min(capacity_ - end_, count)});
    ended_ = added == 0;
    end_ += added;
  } catch (...) {
    failure_ = std::current_exception();
  }
  return !ended_ && !failure_;
}

/// Reads the bytes that follow the buffer.
std::size_t ByteStream::pull(std::span<char> buffer) {
  if (spool_.size() > 0) {
    const std::size_t count = spool_.copy(0, buffer);
    spool_.drop(count);
    return count;
  }
  if (source_failure_) std::rethrow_exception(std::exchange(source_failure_, nullptr));
  return source_ended_ ? 0 : source_.read(buffer);
}

/// Fills the spool beyond `offset`, or to the source's end. False if it cannot.
bool ByteStream::spool_past(std::uint64_t offset) {
  std::string block;
  while (spool_.size() <= offset && !source_ended_ && !ended_ && !failure_) {
    if (spool_.is_full() || source_.is_idle()) return false;
    block.resize(kCapacity);
    std::size_t count = 0;
    try {
      count = source_.read(block);
    } catch (...) {
      source_failure_ = std::current_exception();
    }
    source_ended_ = count == 0;
    spool_.append({block.data(), count});
  }
  return true;
}

std::optional<std::size_t> ByteStream::peek_at(std::uint64_t offset, std::span<char> buffer) {
  const std::string_view buffered = peek(0);
  if (offset < buffered.size()) return buffered.copy(buffer.data(), buffer.size(), offset);
  offset -= buffered.size();
  if (source_.bytes_left()) return source_.peek_at(offset, buffer);
  if (!spool_past(offset)) return std::nullopt;
  return offset < spool_.size() ? spool_.copy(offset, buffer) : 0;
}

std::optional<std::uint64_t> ByteStream::bytes_left() const {
  const std::optional<std::uint64_t> unread = source_.bytes_left();
  return unread ? std::optional(*unread + (end_ - begin_)) : std::nullopt;
}

std::optional<std::uint64_t> ByteStream::measure() {
  if (const std::optional<std::uint64_t> left = bytes_left()) return left;
  if (!spool_past(UINT64_MAX)) return std::nullopt;
  return spool_.size() + (end_ - begin_);
}

std::size_t PeekingSource::read(std::span<char> buffer) {
  const std::optional<std::size_t> count = bytes_.peek_at(offset_, buffer);
  has_given_up_ = !count;
  offset_ += count.value_or(0);
  return count.value_or(0);
}

}  // namespace coppice::xml
