#include "xml/bytes/read_ahead.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kBytesBeforeThread = std::size_t{256} << 10;
constexpr std::size_t kBlockBytes = std::size_t{120} << 10;

}  // namespace

std::size_t ReadAhead::read(std::span<char> buffer) {
  if (bytes_read_directly_ < kBytesBeforeThread) {
    const std::size_t count = source_.read(buffer);
    bytes_read_directly_ += count;
    return count;
  }
  if (!thread_.joinable()) thread_ = std::jthread([this] { produce(); });
  if (offset_ == block_.size()) {
    std::optional<std::string> next = blocks_.pop();
    if (!next && failure_) std::rethrow_exception(failure_);
    if (!next) return 0;
    block_ = std::move(*next);
    offset_ = 0;
  }
  const std::size_t count = block_.copy(buffer.data(), buffer.size(), offset_);
  offset_ += count;
  return count;
}

void ReadAhead::produce() {
  try {
    while (true) {
      std::string block(kBlockBytes, '\0');
      block.resize(source_.read(block));
      if (block.empty() || !blocks_.push(std::move(block))) break;
    }
  } catch (...) {
    failure_ = std::current_exception();
  }
  blocks_.close();
}

}  // namespace coppice::xml
