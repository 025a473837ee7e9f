// The characters that XML allows in names, by its fifth edition. The reader checks documents with
// these tables, and xpath/ checks queries with them.
#pragma once

#include <algorithm>
#include <array>

namespace coppice::xml {

/// Code points from `first` to `last`, inclusive.
struct CodeRange {
  char32_t first;
  char32_t last;
};

/// XML's NameStartChar, less the colon.
inline constexpr auto kNameStartRanges = std::to_array<CodeRange>({
    {'a', 'z'},
    {'A', 'Z'},
    {'_', '_'},
    {0xC0, 0xD6},
    {0xD8, 0xF6},
    {0xF8, 0x2FF},
    {0x370, 0x37D},
    {0x37F, 0x1FFF},
    {0x200C, 0x200D},
    {0x2070, 0x218F},
    {0x2C00, 0x2FEF},
    {0x3001, 0xD7FF},
    {0xF900, 0xFDCF},
    {0xFDF0, 0xFFFD},
    {0x10000, 0xEFFFF},
});

/// What XML's NameChar adds to NameStartChar.
inline constexpr auto kNameRestRanges = std::to_array<CodeRange>(
    {{'0', '9'}, {'-', '.'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}});

/// Whether a character may stand in a name without a colon, at its start or further on.
constexpr bool is_name_character(char32_t character, bool is_first) {
  const auto holds = [character](CodeRange range) {
    return character >= range.first && character <= range.last;
  };
  return std::ranges::any_of(kNameStartRanges, holds) ||
         (!is_first && std::ranges::any_of(kNameRestRanges, holds));
}

}  // namespace coppice::xml
