#include "xpath/character_class.hpp"

#include <unicase.h>
#include <unicode/uchar.h>
#include <unictype.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "base/supervision.hpp"

namespace coppice::xpath {
namespace {

constexpr std::uint32_t kWordCategories = U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK | U_GC_S_MASK;

struct CategoryRun {
  CodeRange range;
  std::uint32_t category;  // ICU's mask
};

/// All code points, in runs of one general category.
std::vector<CategoryRun> find_category_runs() {
  std::vector<CategoryRun> runs;
  auto* const filled = &runs;
  const auto add = [](const void* context, UChar32 first, UChar32 end,
                      UCharCategory category) -> UBool {
    const CodeRange range{static_cast<char32_t>(first), static_cast<char32_t>(end - 1)};
    (*static_cast<decltype(&filled)>(context))->push_back({range, 1U << category});
    return 1;
  };
  u_enumCharTypes(add, &filled);
  return runs;
}

CharacterClass class_of_categories(std::uint32_t categories) {
  static const std::vector<CategoryRun> runs = find_category_runs();
  std::vector<CodeRange> ranges;
  for (const CategoryRun& run : runs) {
    if ((run.category & categories) != 0) ranges.push_back(run.range);
  }
  return CharacterClass(std::move(ranges));
}

std::optional<CharacterClass> block_named(std::string_view name) {
  // XML Schema keeps these names of Unicode 3.1.
  if (name == "Greek") name = "GreekandCoptic";
  if (name == "CombiningMarksforSymbols") name = "CombiningDiacriticalMarksforSymbols";
  if (name == "PrivateUse") return CharacterClass({{0xE000, 0xF8FF}, {0xF0000, kLastCodePoint}});
  const uc_block_t* blocks = nullptr;
  std::size_t count = 0;
  uc_all_blocks(&blocks, &count);
  for (const uc_block_t& block : std::span(blocks, count)) {
    std::string compact = block.name;
    std::erase(compact, ' ');
    if (compact == name) return CharacterClass({CodeRange{block.start, block.end}});
  }
  return std::nullopt;
}

/// Links the characters that differ only in case into rings: each maps to the next of its ring.
std::map<char32_t, char32_t> find_case_rings() {
  constexpr char32_t kLastCased = 0x1FFFF;
  std::map<char32_t, char32_t> next;
  for (char32_t c = 0; c <= kLastCased; ++c) {
    const char32_t folded = case_folded(c);
    if (folded != c) next[c] = std::exchange(next.try_emplace(folded, folded).first->second, c);
  }
  return next;
}

}  // namespace

char32_t case_folded(char32_t c) {
  // The dotted capital and the dotless small I are related to the plain ones only in Turkish.
  return c == 0x130 || c == 0x131 ? c : uc_tolower(uc_toupper(c));
}

CharacterClass::CharacterClass(std::vector<CodeRange> ranges) {
  checkpoint_after(ranges.size());
  std::ranges::sort(ranges, {}, &CodeRange::first);
  for (const CodeRange range : ranges) {
    if (ranges_.empty() || range.first > ranges_.back().last + 1) ranges_.push_back(range);
    ranges_.back().last = std::max(ranges_.back().last, range.last);
  }
}

std::optional<CharacterClass> CharacterClass::property(std::string_view name, bool is_strict) {
  if (name.starts_with("Is")) return block_named(name.substr(2));
  const std::int32_t categories =
      u_getPropertyValueEnum(UCHAR_GENERAL_CATEGORY_MASK, std::string{name}.c_str());
  if (categories == UCHAR_INVALID_CODE) return std::nullopt;
  const bool is_short =
      name.size() <= 2 && name[0] >= 'A' && name[0] <= 'Z' && (name.size() == 1 || name[1] >= 'a');
  if (is_strict && !is_short) return std::nullopt;
  return class_of_categories(static_cast<std::uint32_t>(categories));
}

std::optional<CharacterClass> CharacterClass::escape(char letter) {
  const bool negated = letter >= 'A' && letter <= 'Z';
  CharacterClass set;
  switch (negated ? letter - 'A' + 'a' : letter) {
    case 'd': set = class_of_categories(U_GC_ND_MASK); break;
    case 'w': set = class_of_categories(kWordCategories); break;
    case 's': set = CharacterClass({{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}}); break;
    case 'c':
      set = CharacterClass({kNameRestRanges.begin(), kNameRestRanges.end()});
      [[fallthrough]];
    case 'i':
      set = set.united(CharacterClass({kNameStartRanges.begin(), kNameStartRanges.end()}))
                .united(CharacterClass({CodeRange{':', ':'}}));
      break;
    default: return std::nullopt;
  }
  return negated ? set.complement() : set;
}

CharacterClass CharacterClass::united(const CharacterClass& other) const {
  std::vector<CodeRange> both = ranges_;
  both.insert(both.end(), other.ranges_.begin(), other.ranges_.end());
  return CharacterClass(std::move(both));
}

CharacterClass CharacterClass::complement() const {
  CharacterClass gaps;
  char32_t next = 0;
  for (const CodeRange range : ranges_) {
    if (range.first > next) gaps.ranges_.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastCodePoint) gaps.ranges_.push_back({next, kLastCodePoint});
  return gaps;
}

CharacterClass CharacterClass::with_case_variants() const {
  static const std::map<char32_t, char32_t> next = find_case_rings();
  std::vector<CodeRange> all = ranges_;
  for (const CodeRange range : ranges_) {
    for (auto at = next.lower_bound(range.first); at != next.end() && at->first <= range.last;
         ++at) {
      for (char32_t c = at->second; c != at->first; c = next.at(c)) all.push_back({c, c});
    }
  }
  return CharacterClass(std::move(all));
}

bool CharacterClass::contains(char32_t c) const {
  const auto range = std::ranges::lower_bound(ranges_, c, {}, &CodeRange::last);
  return range != ranges_.end() && range->first <= c;
}

}  // namespace coppice::xpath
