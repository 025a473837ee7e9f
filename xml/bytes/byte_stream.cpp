#include "xml/bytes/byte_stream.hpp"

#include <algorithm>
#include <cstring>

namespace coppice::xml {

std::size_t MemorySource::read(std::span<char> buffer) {
  const std::size_t count = bytes_.copy(buffer.data(), buffer.size());
  bytes_.remove_prefix(count);
  return count;
}

ByteStream::ByteStream(ByteSource& source)
    : source_(source), buffer_(std::make_unique_for_overwrite<char[]>(kCapacity)) {}

std::string_view ByteStream::peek(std::size_t count) {
  while (end_ - begin_ < std::min(count, kCapacity) && !ended_) {
    std::memmove(buffer_.get(), buffer_.get() + begin_, end_ - begin_);
    end_ -= begin_;
    begin_ = 0;
    const std::size_t added = source_.read({buffer_.get() + end_, kCapacity - end_});
    ended_ = added == 0;
    end_ += added;
  }
  return {buffer_.get() + begin_, end_ - begin_};
}

std::size_t ByteStream::read(std::span<char> buffer) {
  if (begin_ == end_ && !ended_) return source_.read(buffer);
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

}  // namespace coppice::xml
