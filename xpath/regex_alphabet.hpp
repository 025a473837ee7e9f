// Reduces Unicode to the few characters that one pattern can tell apart, so that RE2 compiles a
// class such as `\w` into a few instructions and not a thousand.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/character_class.hpp"

namespace coppice::xpath {

/// Characters are alike if they are in the same sets and have the same length in UTF-8. The first
/// of those that are alike represents them all, and a character of ASCII represents only itself.
class Alphabet {
 public:
  explicit Alphabet(std::span<const CharacterClass> sets);

  /// A set of few ranges that has the same representatives as one of the constructor's sets.
  CharacterClass reduced(const CharacterClass& set) const;
  /// The text with each character replaced by its representative, so at the same offsets. The
  /// result is a view of `text` or of `buffer`.
  std::string_view reduced(std::string_view text, std::string& buffer) const;

 private:
  /// The index of the interval that holds a character outside ASCII.
  std::size_t interval_of(char32_t c) const;

  /// Where each interval starts, and then the end of Unicode. No set divides an interval.
  std::vector<char32_t> starts_;
  std::vector<std::string> replacements_;  // the representative of each interval, in UTF-8
  std::vector<char32_t> representatives_;  // in ascending order
};

}  // namespace coppice::xpath
