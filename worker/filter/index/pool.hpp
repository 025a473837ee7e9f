#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace coppice::worker::filter {

/// Items with small numbers, so that a thread can keep its own state about them in an array. A
/// removed item's number is given out again. References last until the next `add`.
template <typename T>
class Pool {
 public:
  std::uint32_t add(T item) {
    if (free_.empty()) {
      items_.push_back(std::move(item));
      return bound() - 1;
    }
    const std::uint32_t id = free_.back();
    free_.pop_back();
    items_[id] = std::move(item);
    return id;
  }

  T remove(std::uint32_t id) {
    free_.push_back(id);
    return std::exchange(items_[id], {});
  }

  T& operator[](std::uint32_t id) { return items_[id]; }
  const T& operator[](std::uint32_t id) const { return items_[id]; }

  std::size_t size() const { return items_.size() - free_.size(); }
  /// Above every number given out.
  std::uint32_t bound() const { return static_cast<std::uint32_t>(items_.size()); }

 private:
  std::vector<T> items_;
  std::vector<std::uint32_t> free_;
};

}  // namespace coppice::worker::filter
