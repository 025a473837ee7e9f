#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "storage/ids.hpp"

namespace coppice::storage {

/// What a cache entry holds. Each kind has one C++ type.
enum class Cached : std::uint8_t {
  directory,
  node_table,
  text,
  values,
  document_names,
  streams,
  skeleton,
  numbers,
  hashes,
  ids,
  merged_streams,
};

/// Which tree an entry belongs to: a segment as stored, or a tree assembled from it onwards.
enum class TreeForm : std::uint8_t { stored, assembled, with_namespaces };

struct CacheKey {
  SegmentId segment{};
  TreeForm form = TreeForm::stored;
  Cached kind = Cached::directory;
  std::uint32_t index = 0;

  bool operator==(const CacheKey&) const = default;
};

/// Decoded columns under a memory budget; the least recently used go first. Segments never change,
/// so nothing is ever invalidated. An evicted entry lives on for whoever still points to it, which
/// is why data larger than the budget is slower but never fails. Safe for any thread.
class Cache {
 public:
  explicit Cache(std::uint64_t budget_bytes) : budget_(budget_bytes) {}

  /// On a miss, `make` runs without the lock, and returns a `T` with a `bytes()` method.
  template <typename T, typename Make>
  std::shared_ptr<const T> get(const CacheKey& key, Make&& make) {
    if (auto found = find(key)) return std::static_pointer_cast<const T>(std::move(found));
    auto made = std::make_shared<const T>(make());
    insert(key, made, made->bytes());
    return made;
  }

  std::uint64_t used_bytes() const;

 private:
  struct Entry {
    CacheKey key;
    std::shared_ptr<const void> value;
    std::uint64_t bytes = 0;
  };
  struct Hash {
    std::size_t operator()(const CacheKey& key) const;
  };

  std::shared_ptr<const void> find(const CacheKey& key);
  void insert(const CacheKey& key, std::shared_ptr<const void> value, std::uint64_t bytes);

  mutable std::mutex mutex_;
  std::list<Entry> by_use_;  // most recent first
  std::unordered_map<CacheKey, std::list<Entry>::iterator, Hash> entries_;
  std::uint64_t budget_;
  std::uint64_t used_ = 0;
};

/// The memory that some vectors or strings hold, for a `bytes()` method.
template <typename... Column>
std::size_t bytes_of(const Column&... column) {
  return (... + (column.capacity() * sizeof(typename Column::value_type)));
}

}  // namespace coppice::storage
