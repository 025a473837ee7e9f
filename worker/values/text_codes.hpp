// A hash table that gives each distinct string a small number. Comparisons with a long list of
// strings look their other operand up in one, which costs the same however long the list is.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "base/supervision.hpp"

namespace coppice::worker {

/// The strings are views, and must outlive their use here. Codes count from 0.
class TextCodes {
 public:
  /// Forgets all strings, and makes room for `most` distinct ones.
  void reset(std::size_t most) {
    texts_.clear();
    slots_.assign(std::bit_ceil(2 * most + 1), Slot{});
  }

  std::size_t size() const { return texts_.size(); }

  /// The string's code, which is the next one if the string is new.
  std::uint32_t add(std::string_view text) {
    const std::size_t hash = std::hash<std::string_view>()(text);
    Slot& slot = slots_[place_of(text, hash)];
    if (slot.code == kFree) {
      slot = {static_cast<std::uint32_t>(hash >> 32), static_cast<std::uint32_t>(texts_.size())};
      texts_.push_back(text);
    }
    return slot.code;
  }

  std::optional<std::uint32_t> find(std::string_view text) const {
    const std::uint32_t code = slots_[place_of(text, std::hash<std::string_view>()(text))].code;
    return code == kFree ? std::nullopt : std::optional(code);
  }

 private:
  static constexpr std::uint32_t kFree = ~std::uint32_t{0};
  struct Slot {
    std::uint32_t tag = 0;  // the hash's high half, which spares most comparisons of text
    std::uint32_t code = kFree;
  };

  /// The slot that holds the string, or the free one where it belongs.
  std::size_t place_of(std::string_view text, std::size_t hash) const {
    for (std::size_t at = hash;; ++at) {
      checkpoint_after(1);
      const Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.code == kFree || (slot.tag == hash >> 32 && texts_[slot.code] == text)) {
        return at & (slots_.size() - 1);
      }
    }
  }

  std::vector<std::string_view> texts_;
  std::vector<Slot> slots_;
};

}  // namespace coppice::worker
