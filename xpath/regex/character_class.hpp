// The character classes of XPath's regular expressions, such as `[a-z-[aeiou]]` and `\p{Lu}`.
// regex_syntax.cpp uses them to translate a pattern for RE2.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/characters.hpp"

namespace coppice::xpath {

/// A set of code points in a regular expression. It has the subtraction and the Unicode blocks
/// that XPath's patterns have and RE2's lack.
class CharacterClass {
 public:
  CharacterClass() = default;
  explicit CharacterClass(std::span<const CodeRange> ranges);

  /// The set of `\p{name}`: a general category such as `Lu`, or a block such as `IsArabic`.
  static std::optional<CharacterClass> property(std::string_view name);
  /// The set of `\d`, `\s`, `\w`, `\i` or `\c`, or of their negations in upper case.
  static std::optional<CharacterClass> escape(char letter);

  void add(CodeRange range) { ranges_.push_back(range); }
  void add(const CharacterClass& other);
  CharacterClass complement() const;

  /// A pattern for one character that is in the set or, if `negated`, is not.
  std::string to_re2_syntax(bool negated = false) const;

 private:
  static CharacterClass of_categories(std::uint32_t categories);
  /// The whole set as sorted, disjoint ranges. Takes milliseconds if it holds categories.
  std::vector<CodeRange> spelled_out() const;

  std::vector<CodeRange> ranges_;
  std::uint32_t categories_ = 0;  // libunistring's mask of general categories
};

}  // namespace coppice::xpath
