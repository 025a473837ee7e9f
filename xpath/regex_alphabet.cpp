#include "xpath/regex_alphabet.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "base/supervision.hpp"
#include "xpath/unicode.hpp"

namespace coppice::xpath {
namespace {

constexpr char32_t kFirstWide = 0x80;
constexpr CodeRange kSurrogates{0xD800, 0xDFFF};

}  // namespace

Alphabet::Alphabet(std::span<const CharacterClass> sets) {
  const std::array by_encoding{CharacterClass({CodeRange{kFirstWide, 0x7FF}}),
                               CharacterClass({kSurrogates}),
                               CharacterClass({CodeRange{0x10000, kLastCodePoint}})};
  const auto for_each_set = [&](auto visit) {
    std::ranges::for_each(sets, visit);
    std::ranges::for_each(by_encoding, visit);
  };
  for_each_set([&](const CharacterClass& set) {
    for (const CodeRange range : set.ranges()) {
      if (range.last >= kFirstWide)
        starts_.insert(starts_.end(), {std::max(range.first, kFirstWide), range.last + 1});
    }
  });
  std::ranges::sort(starts_);
  starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());

  // Each set splits every kind of interval into those inside it, which get a new kind, and the
  // rest.
  std::vector<std::size_t> kinds(starts_.size() - 1);
  std::size_t last_kind = 0;
  for_each_set([&](const CharacterClass& set) {
    std::map<std::size_t, std::size_t> inside;
    for (const CodeRange range : set.ranges()) {
      for (std::size_t at = interval_of(std::max(range.first, kFirstWide));
           starts_[at] <= range.last; ++at) {
        checkpoint_after(1);
        kinds[at] = inside.try_emplace(kinds[at], ++last_kind).first->second;
      }
    }
  });

  std::map<std::size_t, char32_t> first_of_kind;
  replacements_.resize(kinds.size());
  for (std::size_t at = 0; at < kinds.size(); ++at) {
    if (starts_[at] >= kSurrogates.first && starts_[at] <= kSurrogates.last) continue;
    const auto [first, is_new] = first_of_kind.try_emplace(kinds[at], starts_[at]);
    if (is_new) representatives_.push_back(starts_[at]);
    append_code_point(first->second, replacements_[at]);
  }
}

CharacterClass Alphabet::reduced(const CharacterClass& set) const {
  std::vector<CodeRange> ranges;
  auto after_last = representatives_.end();
  for (const CodeRange range : set.ranges()) {
    if (range.first < kFirstWide)
      ranges.push_back({range.first, std::min<char32_t>(range.last, kFirstWide - 1)});
    const auto first = std::ranges::lower_bound(representatives_, range.first);
    const auto end = std::ranges::upper_bound(representatives_, range.last);
    if (first == end) continue;
    // What lies between two representatives never occurs, so one range may span it.
    if (first != after_last) ranges.push_back({*first, *first});
    ranges.back().last = *(end - 1);
    after_last = end;
  }
  return CharacterClass(std::move(ranges));
}

std::string_view Alphabet::reduced(std::string_view text, std::string& buffer) const {
  const auto* wide = std::ranges::find_if_not(text, [](char c) { return is_ascii(c); });
  if (wide == text.end()) return text;
  buffer = text;
  for (auto at = static_cast<std::size_t>(wide - text.begin()); at < text.size();) {
    if (is_ascii(text[at])) {
      ++at;
      continue;
    }
    checkpoint_after(1);
    const std::size_t start = at;
    replacements_[interval_of(next_code_point(text, at))].copy(&buffer[start], text.size() - start);
  }
  return buffer;
}

std::size_t Alphabet::interval_of(char32_t c) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(starts_, c) - starts_.begin()) - 1;
}

}  // namespace coppice::xpath
