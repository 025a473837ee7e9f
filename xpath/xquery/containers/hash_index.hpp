// A hash table of positions in a list that its user keeps. Maps find their keys with one, and
// `distinct-values` the values that it has seen.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "base/supervision.hpp"

namespace coppice::xquery {

/// Open addressing with linear probing, at most half full.
class HashIndex {
 public:
  bool empty() const { return size_ == 0; }

  /// The position with this hash for which `is_wanted` holds.
  template <typename Test>
  std::optional<std::size_t> find(std::uint64_t hash, Test is_wanted) const {
    if (empty()) return std::nullopt;
    const std::uint32_t bits = shortened(hash);
    for (std::size_t at = bits;; ++at) {
      const Slot slot = slots_[at & (slots_.size() - 1)];
      if (slot.position == kFree) return std::nullopt;
      if (slot.bits == bits && is_wanted(slot.position)) return slot.position;
      checkpoint_after(1);
    }
  }

  /// Records the hash of the next position. The first is 0.
  void push_back(std::uint64_t hash) {
    if (std::size_t{size_} * 2 >= slots_.size()) {
      const std::size_t larger = std::max<std::size_t>(32, slots_.size() * 2);
      for (const Slot slot : std::exchange(slots_, std::vector<Slot>(larger))) {
        if (slot.position != kFree) place(slot);
      }
    }
    place({shortened(hash), size_++});
  }

 private:
  static constexpr std::uint32_t kFree = UINT32_MAX;
  struct Slot {
    std::uint32_t bits = 0;
    std::uint32_t position = kFree;
  };

  static std::uint32_t shortened(std::uint64_t hash) {
    return static_cast<std::uint32_t>(((hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15) >> 32);
  }
  void place(Slot slot) {
    std::size_t at = slot.bits;
    while (slots_[at & (slots_.size() - 1)].position != kFree) ++at;
    slots_[at & (slots_.size() - 1)] = slot;
  }

  std::vector<Slot> slots_;
  std::uint32_t size_ = 0;
};

}  // namespace coppice::xquery
