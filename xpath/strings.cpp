#include "xpath/strings.hpp"

#include <unicase.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <memory>
#include <new>
#include <unordered_set>

#include "xpath/characters.hpp"
#include "xpath/number.hpp"

namespace coppice::xpath {
namespace {

using Word = std::uint64_t;
constexpr Word kLowBits = 0x0101010101010101;

/// How many code points start in the eight bytes at `bytes`.
std::size_t starts_in_word(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  const Word starts = ((~word >> 7) | (word >> 6)) & kLowBits;
  return (starts * kLowBits) >> 56;
}

/// The byte offset at which `count` code points have passed, or the end.
std::size_t offset_after(std::string_view text, double count) {
  if (count >= static_cast<double>(text.size())) return text.size();
  auto left = static_cast<std::size_t>(count);
  std::size_t at = 0;
  for (; left >= sizeof(Word) && at + sizeof(Word) <= text.size(); at += sizeof(Word)) {
    left -= starts_in_word(&text[at]);
  }
  for (; at < text.size(); ++at) {
    if (!is_continuation(text[at]) && left-- == 0) break;
  }
  return at;
}

/// The code points at positions from `first` up to but without `end`.
std::string_view between(std::string_view text, double first, double end) {
  if (first < 1) first = 1;
  const bool any = first < end;  // false for NaN
  if (!any) return text.substr(0, 0);
  text.remove_prefix(offset_after(text, first - 1));
  return text.substr(0, offset_after(text, end - first));
}

/// Lengthens `out` by `size` bytes, and returns the first of them.
char* grow(std::string& out, std::size_t size) {
  out.resize(out.size() + size);
  return out.data() + out.size() - size;
}

/// Flips the case of `c` if it is one of the 26 letters from `a`.
char flip_case(char c, char a) {
  return static_cast<char>(static_cast<unsigned char>(c - a) < 26 ? c ^ 0x20 : c);
}

void map_case(std::string_view text, char a, decltype(u8_tolower) map_unicode, std::string& out) {
  if (std::ranges::all_of(text, [](char c) { return is_ascii(c); })) {
    std::ranges::transform(text, grow(out, text.size()), [a](char c) { return flip_case(c, a); });
    return;
  }
  std::size_t size = 0;
  const std::unique_ptr<std::uint8_t, decltype(&std::free)> mapped(
      map_unicode(reinterpret_cast<const std::uint8_t*>(text.data()), text.size(), nullptr, nullptr,
                  nullptr, &size),
      &std::free);
  if (!mapped) throw std::bad_alloc();
  out.append(reinterpret_cast<const char*>(mapped.get()), size);
}

}  // namespace

std::size_t string_length(std::string_view text) {
  std::size_t length = 0;
  std::size_t at = 0;
  for (; at + sizeof(Word) <= text.size(); at += sizeof(Word)) length += starts_in_word(&text[at]);
  for (; at < text.size(); ++at) length += is_continuation(text[at]) ? 0 : 1;
  return length;
}

std::string_view substring(std::string_view text, double start) {
  return between(text, round_half_up(start), std::numeric_limits<double>::infinity());
}

std::string_view substring(std::string_view text, double start, double length) {
  const double first = round_half_up(start);
  return between(text, first, first + round_half_up(length));
}

std::string_view substring_before(std::string_view text, std::string_view part) {
  const std::size_t at = find(text, part);
  return text.substr(0, at == std::string_view::npos ? 0 : at);
}

std::string_view substring_after(std::string_view text, std::string_view part) {
  const std::size_t at = find(text, part);
  return text.substr(at == std::string_view::npos ? text.size() : at + part.size());
}

void normalize_space(std::string_view text, std::string& out) {
  // Tables keep the loop free of branches, which word lengths would make unpredictable.
  static constexpr auto kNormalised = [] {
    std::array<char, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
      const auto c = static_cast<char>(byte);
      table[byte] = is_space(c) ? ' ' : c;
    }
    return table;
  }();
  char* const start = grow(out, text.size());
  char* end = start;
  unsigned after_word = 0;
  for (const char c : text) {
    const char normalised = kNormalised[static_cast<unsigned char>(c)];
    const unsigned in_word = normalised != ' ' ? 1 : 0;
    *end = normalised;
    end += in_word | after_word;
    after_word = in_word;
  }
  if (end != start && after_word == 0) --end;
  out.resize(static_cast<std::size_t>(end - out.data()));
}

void lower_case(std::string_view text, std::string& out) { map_case(text, 'A', u8_tolower, out); }

void upper_case(std::string_view text, std::string& out) { map_case(text, 'a', u8_toupper, out); }

Translation::Translation(std::string_view from, std::string_view to) {
  for (std::size_t byte = 0; byte < byte_rules_.size(); ++byte) {
    byte_rules_[byte] = {static_cast<char>(byte), 1};
  }
  std::unordered_set<char32_t> seen;
  for (std::size_t at = 0; at < from.size();) {
    const char32_t c = next_code_point(from, at);
    const std::string_view replacement = to.substr(0, offset_after(to, 1));
    to.remove_prefix(replacement.size());
    if (!seen.insert(c).second) continue;
    if (c >= 0x80 || replacement.size() > 1) {
      wide_rules_.emplace(c, replacement);
    } else {
      byte_rules_[c] = replacement.empty() ? ByteRule{0, 0} : ByteRule{replacement.front(), 1};
    }
  }
}

void Translation::apply(std::string_view text, std::string& out) const {
  std::size_t done = 0;
  for (std::size_t at = 0; !wide_rules_.empty() && at < text.size();) {
    const std::size_t start = at;
    const auto rule = wide_rules_.find(next_code_point(text, at));
    if (rule == wide_rules_.end()) continue;
    apply_to_bytes(text.substr(done, start - done), out);
    out += rule->second;
    done = at;
  }
  apply_to_bytes(text.substr(done), out);
}

void Translation::apply_to_bytes(std::string_view text, std::string& out) const {
  char* end = grow(out, text.size());
  for (const char c : text) {
    const ByteRule rule = byte_rules_[static_cast<unsigned char>(c)];
    *end = rule.replacement;
    end += rule.length;
  }
  out.resize(static_cast<std::size_t>(end - out.data()));
}

std::vector<std::string_view> split_tokens(std::string_view text) {
  std::vector<std::string_view> tokens;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && !is_space(text[at])) continue;
    if (at > start) tokens.push_back(text.substr(start, at - start));
    start = at + 1;
  }
  return tokens;
}

bool language_matches(std::string_view declared, std::string_view wanted) {
  if (declared.size() > wanted.size() && declared[wanted.size()] == '-') {
    declared = declared.substr(0, wanted.size());
  }
  const auto lower = [](char c) { return flip_case(c, 'A'); };
  return std::ranges::equal(declared, wanted, {}, lower, lower);
}

}  // namespace coppice::xpath
