// One tokenizer's table of the names that it has met. A name is checked once and gets a number, and
// finding a short name again takes one multiplication and two comparisons.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/kernels/lanes.hpp"
#include "xml/name_mask.hpp"

namespace coppice::xml {

/// The first byte from `text` on that cannot be part of a name in a tag, or one at or past `limit`.
/// It looks only for the bytes that follow a name in a sound tag.
inline const char* end_of_name(const char* text, const char* limit) {
  for (;; text += sizeof(lanes::Chars)) {
    const lanes::Chars chars = lanes::load(text);
    const std::uint32_t ends =
        lanes::bits((chars <= ' ') | (chars == '>') | (chars == '/') | (chars == '='));
    if (ends != 0) [[likely]] {
      return text + std::countr_zero(ends);
    }
    if (text >= limit) return text;
  }
}

class NameCache {
 public:
  using Head = std::array<std::uint64_t, 2>;

  struct alignas(32) Entry {
    Head head{};                      // the first 16 bytes, filled up with zeros
    std::uint32_t size = UINT32_MAX;  // which marks a free slot
    std::uint32_t number = 0;
    /// Its bit, with `kNeedsContext` if it uses or declares a namespace prefix.
    NameMask bits = 0;
  };

  /// Keeps the reference. `refresh_bits` must follow any change to it.
  explicit NameCache(const NameBits& bits) : bits_(&bits), slots_(kFirstSlots) {}

  void refresh_bits();
  const std::vector<std::string>& names() const { return names_; }

  /// Null if it is no qualified name. The entry lasts until the next call. 16 bytes from the
  /// name's start must be readable.
  const Entry* find(std::string_view name) {
    if (name.size() <= sizeof(Head)) [[likely]] {
      const Head head = head_of(name);
      const Entry& entry = slots_[mix(head) >> shift_];
      if (entry.head[0] == head[0] && entry.head[1] == head[1] && entry.size == name.size()) {
        return &entry;
      }
    }
    return search(name);
  }

 private:
  static constexpr std::size_t kFirstSlots = 1024;

  static Head head_of(std::string_view name) {
    static constexpr auto kMasks = [] {
      std::array<Head, sizeof(Head) + 1> masks{};
      for (std::size_t size = 1; size < masks.size(); ++size) {
        masks[size] = masks[size - 1];
        masks[size][(size - 1) / 8] |= std::uint64_t{0xFF} << 8 * ((size - 1) % 8);
      }
      return masks;
    }();
    std::uint64_t first = 0;
    std::uint64_t second = 0;
    std::memcpy(&first, name.data(), sizeof first);
    std::memcpy(&second, name.data() + sizeof first, sizeof second);
    return {first & kMasks[name.size()][0], second & kMasks[name.size()][1]};
  }
  static std::uint64_t mix(const Head& head) {
    return (head[0] + std::rotl(head[1], 29)) * 0x9E3779B97F4A7C15;
  }

  static std::uint64_t hash_of(const Head& head, std::string_view name);
  NameMask bits_of(std::string_view name) const;
  const Entry* search(std::string_view name);
  const Entry& place(const Entry& entry);

  const NameBits* bits_;
  std::vector<Entry> slots_;  // open addressing, at most a quarter full
  int shift_ = 64 - std::countr_zero(kFirstSlots);
  std::vector<std::string> names_;  // by number
};

}  // namespace coppice::xml
