#include "storage/cache.hpp"

namespace coppice::storage {
namespace {

constexpr std::uint64_t kEntryOverhead = 256;

}  // namespace

std::size_t Cache::Hash::operator()(const CacheKey& key) const {
  return (static_cast<std::uint64_t>(key.segment) * 0x9e3779b97f4a7c15) ^
         (std::uint64_t{key.index} << 8 | static_cast<std::uint64_t>(key.kind) << 2 |
          static_cast<std::uint64_t>(key.form));
}

std::uint64_t Cache::used_bytes() const {
  const std::lock_guard lock(mutex_);
  return used_;
}

std::shared_ptr<const void> Cache::find(const CacheKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  by_use_.splice(by_use_.begin(), by_use_, found->second);
  return found->second->value;
}

void Cache::insert(const CacheKey& key, std::shared_ptr<const void> value, std::uint64_t bytes) {
  bytes += kEntryOverhead;
  std::list<Entry> evicted;  // freed after the lock is released
  const std::lock_guard lock(mutex_);
  if (bytes > budget_ || entries_.contains(key)) return;
  by_use_.push_front({key, std::move(value), bytes});
  entries_.emplace(key, by_use_.begin());
  used_ += bytes;
  while (used_ > budget_) {
    used_ -= by_use_.back().bytes;
    entries_.erase(by_use_.back().key);
    evicted.splice(evicted.begin(), by_use_, std::prev(by_use_.end()));
  }
}

}  // namespace coppice::storage
