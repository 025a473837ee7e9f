#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace coppice {

/// A set of the numbers below a fixed size.
class Bitmap {
 public:
  explicit Bitmap(std::size_t size) : words_(size / 64 + 1) {}
  Bitmap(std::size_t size, std::span<const std::uint32_t> members) : Bitmap(size) { add(members); }

  void add(std::uint32_t number) { words_[number / 64] |= std::uint64_t{1} << (number % 64); }
  void add(std::span<const std::uint32_t> numbers) {
    for (const std::uint32_t number : numbers) add(number);
  }
  bool contains(std::uint32_t number) const {
    return ((words_[number / 64] >> (number % 64)) & 1) != 0;
  }

  /// Ascending.
  std::vector<std::uint32_t> members(std::size_t expected = 0) const {
    std::vector<std::uint32_t> found;
    found.reserve(expected);
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint64_t word = words_[i]; word != 0; word &= word - 1) {
        found.push_back(static_cast<std::uint32_t>(i * 64 + std::countr_zero(word)));
      }
    }
    return found;
  }

 private:
  std::vector<std::uint64_t> words_;
};

}  // namespace coppice
