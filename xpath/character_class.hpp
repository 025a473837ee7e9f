// The character classes of XPath's regular expressions, such as `[a-z-[aeiou]]` and `\p{Lu}`, as
// sets of code points. All that the regular expressions know of Unicode is here.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "xpath/characters.hpp"

namespace coppice::xpath {

inline constexpr char32_t kLastCodePoint = 0x10FFFF;

class CharacterClass {
 public:
  /// The ranges may overlap, and come in any order.
  explicit CharacterClass(std::vector<CodeRange> ranges = {});

  /// The set of `\p{name}`: a general category such as `Lu`, or a block such as `IsArabic`. Unless
  /// `is_strict`, a category may also have one of its long names.
  static std::optional<CharacterClass> property(std::string_view name, bool is_strict);
  /// The set of `\d`, `\s`, `\w`, `\i` or `\c`, or of their negations in upper case.
  static std::optional<CharacterClass> escape(char letter);

  CharacterClass united(const CharacterClass& other) const;
  CharacterClass complement() const;
  /// Adds every character that differs from a member only in case.
  CharacterClass with_case_variants() const;

  bool contains(char32_t c) const;
  /// In ascending order, with a gap between any two.
  std::span<const CodeRange> ranges() const { return ranges_; }

 private:
  std::vector<CodeRange> ranges_;
};

/// The same for characters that differ only in case, by Unicode's simple case folding.
char32_t case_folded(char32_t c);

}  // namespace coppice::xpath
