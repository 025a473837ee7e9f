#include "table/parquet/dictionary.hpp"

#include "base/checksum.hpp"
#include "storage/cache.hpp"

namespace coppice::table::parquet {

std::uint32_t Dictionary::code_of(std::string_view value) {
  if (size() * 2 >= slots_.size()) grow();
  const auto hash = static_cast<std::uint32_t>(checksum(value));
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
    Slot& slot = slots_[at];
    if (slot.next_code == 0) {
      values_ += value;
      starts_.push_back(static_cast<std::uint32_t>(values_.size()));
      slot = {hash, static_cast<std::uint32_t>(size())};
      return slot.next_code - 1;
    }
    if (slot.hash == hash && (*this)[slot.next_code - 1] == value) return slot.next_code - 1;
  }
}

std::size_t Dictionary::memory_bytes() const { return storage::bytes_of(values_, starts_, slots_); }

void Dictionary::grow() {
  std::vector<Slot> larger(std::max<std::size_t>(slots_.size() * 2, 16));
  const std::size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.next_code == 0) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].next_code != 0) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace coppice::table::parquet
