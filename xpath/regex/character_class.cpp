#include "xpath/regex/character_class.hpp"

#include <unictype.h>

#include <algorithm>

#include "base/format.hpp"

namespace coppice::xpath {
namespace {

constexpr char32_t kLastCodePoint = 0x10FFFF;
constexpr std::uint32_t kWordCategories =
    UC_CATEGORY_MASK_L | UC_CATEGORY_MASK_M | UC_CATEGORY_MASK_N | UC_CATEGORY_MASK_S;
constexpr std::uint32_t kAllCategories =
    kWordCategories | UC_CATEGORY_MASK_P | UC_CATEGORY_MASK_Z | UC_CATEGORY_MASK_C;
/// In the order of their bits, and without the last, Cn, for which RE2 has no name.
constexpr std::string_view kCategoryNames =
    "LuLlLtLmLoMnMcMeNdNlNoPcPdPsPePiPfPoSmScSkSoZsZlZpCcCfCsCo";
static_assert(UC_CATEGORY_MASK_Cn == 1U << (kCategoryNames.size() / 2));

constexpr auto kSpaceRanges = std::to_array<CodeRange>({{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}});

std::optional<CodeRange> block_named(std::string_view name) {
  if (name == "Greek") name = "GreekandCoptic";  // XML Schema keeps its name of Unicode 3.1
  const uc_block_t* blocks = nullptr;
  std::size_t count = 0;
  uc_all_blocks(&blocks, &count);
  for (const uc_block_t& block : std::span(blocks, count)) {
    std::string compact = block.name;
    std::erase(compact, ' ');
    if (compact == name) return CodeRange{block.start, block.end};
  }
  return std::nullopt;
}

std::string bracket(std::span<const CodeRange> ranges, std::uint32_t categories, bool negated) {
  if (ranges.empty() && categories == 0) {
    return negated ? R"([\x00-\x{10FFFF}])" : R"([^\x00-\x{10FFFF}])";
  }
  std::string text = negated ? "[^" : "[";
  for (const CodeRange range : ranges) {
    text += formatted(R"(\x{{{:X}}}-\x{{{:X}}})", std::uint32_t{range.first},
                      std::uint32_t{range.last});
  }
  for (std::size_t bit = 0; bit < kCategoryNames.size() / 2; ++bit) {
    if ((categories >> bit & 1U) == 0) continue;
    text += formatted(R"(\p{{{}}})", kCategoryNames.substr(2 * bit, 2));
  }
  return text + ']';
}

}  // namespace

CharacterClass::CharacterClass(std::span<const CodeRange> ranges)
    : ranges_(ranges.begin(), ranges.end()) {}

CharacterClass CharacterClass::of_categories(std::uint32_t categories) {
  CharacterClass set;
  set.categories_ = categories;
  return set;
}

std::optional<CharacterClass> CharacterClass::property(std::string_view name) {
  if (name.starts_with("Is")) {
    const std::optional<CodeRange> block = block_named(name.substr(2));
    if (!block) return std::nullopt;
    return CharacterClass({&*block, 1});
  }
  const std::uint32_t categories = uc_general_category_byname(std::string(name).c_str()).bitmask;
  if (categories == 0) return std::nullopt;
  return of_categories(categories);
}

std::optional<CharacterClass> CharacterClass::escape(char letter) {
  const bool negated = letter >= 'A' && letter <= 'Z';
  CharacterClass set;
  switch (negated ? letter - 'A' + 'a' : letter) {
    case 'd': set = of_categories(UC_CATEGORY_MASK_Nd); break;
    case 'w': set = of_categories(kWordCategories); break;
    case 's': set = CharacterClass(kSpaceRanges); break;
    case 'c': set = CharacterClass(kNameRestRanges); [[fallthrough]];
    case 'i':
      set.add(CharacterClass(kNameStartRanges));
      set.add({':', ':'});
      break;
    default: return std::nullopt;
  }
  return negated ? set.complement() : set;
}

void CharacterClass::add(const CharacterClass& other) {
  ranges_.insert(ranges_.end(), other.ranges_.begin(), other.ranges_.end());
  categories_ |= other.categories_;
}

CharacterClass CharacterClass::complement() const {
  if (ranges_.empty()) return of_categories(kAllCategories & ~categories_);
  CharacterClass gaps;
  char32_t next = 0;
  for (const CodeRange range : spelled_out()) {
    if (range.first > next) gaps.add({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastCodePoint) gaps.add({next, kLastCodePoint});
  return gaps;
}

std::vector<CodeRange> CharacterClass::spelled_out() const {
  std::vector<CodeRange> ranges = ranges_;
  for (char32_t c = 0; categories_ != 0 && c <= kLastCodePoint; ++c) {
    const char32_t first = c;
    while (c <= kLastCodePoint && uc_is_general_category_withtable(c, categories_)) ++c;
    if (c > first) ranges.push_back({first, c - 1});
  }
  std::ranges::sort(ranges, {}, &CodeRange::first);
  std::vector<CodeRange> merged;
  for (const CodeRange range : ranges) {
    if (merged.empty() || range.first > merged.back().last + 1) merged.push_back(range);
    merged.back().last = std::max(merged.back().last, range.last);
  }
  return merged;
}

std::string CharacterClass::to_re2_syntax(bool negated) const {
  const bool has_unassigned = (categories_ & UC_CATEGORY_MASK_Cn) != 0;
  if (!ranges_.empty()) {
    return has_unassigned ? bracket(spelled_out(), 0, negated)
                          : bracket(ranges_, categories_, negated);
  }
  // The flag i does not reach categories: \p{Lu} never matches a small letter.
  return formatted("(?-i:{})", has_unassigned ? bracket({}, kAllCategories & ~categories_, !negated)
                                              : bracket({}, categories_, negated));
}

}  // namespace coppice::xpath
