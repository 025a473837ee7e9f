#include "xml/repair/end_search.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "base/kernels/lanes.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

template <typename Char>
constexpr std::basic_string_view<Char> either(std::string_view narrow, std::u16string_view wide) {
  if constexpr (std::is_same_v<Char, char>) {
    return narrow;
  } else {
    return wide;
  }
}

bool ends_tag_name(char32_t unit) {
  return is_space(unit) || unit == '>' || unit == '/' || unit == '<';
}

}  // namespace

template <typename Char>
EndSearch<Char>::EndSearch(const Sought& sought)
    : open_(sought.open), own_open_(sought.open[0]), most_nested_(sought.most_nested) {
  for (std::size_t index = 0; index < names_.size(); ++index) {
    const std::string_view name = sought.names[index];
    if (std::count(sought.names.begin(), sought.names.begin() + index, name) > 0) continue;
    if (name == sought.names.back()) root_ = index;
    if constexpr (std::is_same_v<Char, char>) {
      names_[index] = name;
    } else {
      names_[index] = to_utf16(name);
    }
  }
}

template <typename Char>
std::size_t EndSearch<Char>::feed(View text) {
  if (is_leading_) {
    const auto first = std::ranges::find_if_not(text, is_space);
    is_leading_ = first == text.end();
    finding_.leads_with_text = !is_leading_ && *first != '<';
  }
  std::size_t at = 0;
  while (at < text.size() && !is_done()) {
    if (!closing_.empty()) {
      const std::size_t found = text.find(closing_, at);
      if (found == View::npos) return text.size() - std::min(text.size() - at, closing_.size() - 1);
      at = found + std::exchange(closing_, {}).size();
    } else if (tag_ != kNone) {
      at = read_start_tag(text, at);
    } else if (at = next_markup(text, at); at < text.size()) {
      const std::size_t next = read_markup(text, at);
      if (next == at) break;
      at = next;
    }
  }
  return at;
}

/// The next '<', but most of those are passed over whose names start with another letter.
template <typename Char>
std::size_t EndSearch<Char>::next_markup(View text, std::size_t from) const {
  using Lane = std::conditional_t<std::is_same_v<Char, char>, std::uint8_t, std::uint16_t>;
  constexpr std::size_t kLanes = sizeof(lanes::Chars) / sizeof(Char);
  const auto first = static_cast<Lane>(names_[0][0]);
  const auto second = static_cast<Lane>(names_[1][0]);
  const auto third = static_cast<Lane>(names_[2][0]);
  const auto is_initial = [&](auto units) {
    return (units == first) | (units == second) | (units == third);
  };
  for (; !follows_declaration_ && from + kLanes + 2 <= text.size(); from += kLanes) {
    const auto next = lanes::load(&text[from + 1]);
    const auto stops = (lanes::load(&text[from]) == '<') &
                       (is_initial(next) | (next == '!') | (next == '?') |
                        ((next == '/') & is_initial(lanes::load(&text[from + 2]))));
    if (const std::uint32_t bits = lanes::bits(std::bit_cast<lanes::CharMask>(stops))) {
      return from + static_cast<std::size_t>(std::countr_zero(bits)) / sizeof(Char);
    }
  }
  return std::min(text.find('<', from), text.size());
}

template <typename Char>
std::size_t EndSearch<Char>::read_markup(View text, std::size_t at) {
  const View rest = text.substr(at);
  if (rest.size() < 2) return at;
  if (rest[1] == '?') {
    constexpr View kDeclaration = either<Char>("<?xml", u"<?xml");
    if (kDeclaration.starts_with(rest)) return at;
    const bool is_declaration =
        rest.starts_with(kDeclaration) && is_space(rest[kDeclaration.size()]);
    follows_declaration_ = follows_declaration_ || is_declaration;
    if (!is_declaration && !ends_tag_name(rest[2])) closing_ = either<Char>("?>", u"?>");
    return at + 2;
  }
  if (rest[1] != '!') return read_tag_name(text, at);
  constexpr View kComment = either<Char>("<!--", u"<!--");
  constexpr View kCdata = either<Char>("<![CDATA[", u"<![CDATA[");
  if (rest.starts_with(kComment)) {
    closing_ = either<Char>("-->", u"-->");
    return at + kComment.size();
  }
  if (rest.starts_with(kCdata)) {
    closing_ = either<Char>("]]>", u"]]>");
    return at + kCdata.size();
  }
  return kComment.starts_with(rest) || kCdata.starts_with(rest) ? at : at + 2;
}

template <typename Char>
std::size_t EndSearch<Char>::read_tag_name(View text, std::size_t at) {
  const bool is_end_tag = text[at + 1] == '/';
  const std::size_t start = at + (is_end_tag ? 2 : 1);
  const View rest = text.substr(start);
  for (std::size_t index = 0; index < names_.size(); ++index) {
    const View name = names_[index];
    if (name.empty()) continue;
    if (name.starts_with(rest)) return at;
    if (!rest.starts_with(name) || !ends_tag_name(rest[name.size()])) continue;
    // A declaration and then the root's name start the next document.
    if (std::exchange(follows_declaration_, false) && !is_end_tag && index == root_) {
      finding_.fate = Fate::cut;
    } else if (is_end_tag) {
      count_end_tag(index);
    } else {
      tag_ = index;
      quote_ = previous_ = 0;
    }
    return start + name.size();
  }
  follows_declaration_ = false;
  return start;
}

template <typename Char>
std::size_t EndSearch<Char>::read_start_tag(View text, std::size_t at) {
  for (; at < text.size(); previous_ = text[at++]) {
    const Char unit = text[at];
    if (unit == '<' || (unit == '>' && quote_ == 0)) break;
    if (quote_ == 0 ? unit == '"' || unit == '\'' : unit == quote_) quote_ = quote_ == 0 ? unit : 0;
  }
  if (at == text.size()) return at;
  const std::size_t name = std::exchange(tag_, kNone);
  const bool is_empty = text[at] == '>' && previous_ == '/';
  ++open_[name];
  if (name == 0) {
    const std::size_t nested = open_[0] - std::min(open_[0], own_open_);
    finding_.deepest_namesake = std::max(finding_.deepest_namesake, nested);
    if (nested >= most_nested_) finding_.fate = Fate::unclosed;
  }
  if (is_empty) count_end_tag(name);
  return at;
}

template <typename Char>
void EndSearch<Char>::count_end_tag(std::size_t name) {
  if (--open_[name] == 0) {
    finding_.fate = name == 0 ? Fate::ends : Fate::unclosed;
  } else if (name == 0) {
    ++finding_.namesakes;
  }
}

template <typename Char>
Finding EndSearch<Char>::finding(Fate otherwise) const {
  Finding result = finding_;
  if (!is_done()) result.fate = otherwise;
  result.stops_between = open_[0] <= own_open_ && tag_ == kNone && closing_.empty();
  return result;
}

template class EndSearch<char>;
template class EndSearch<char16_t>;

Finding search_near(Window& window, std::size_t index, const Sought& sought, bool may_wait) {
  EndSearch<char16_t> search(sought);
  std::size_t read = 0;
  std::u16string_view text;
  while (true) {
    text = window.text().substr(index, kNearBytes);
    read += search.feed(text.substr(read));
    if (search.is_done()) break;
    if (text.size() == kNearBytes || window.is_full()) return search.finding(Fate::distant);
    if (!may_wait && !window.is_ready()) return search.finding(Fate::unknown);
    if (!window.grow()) break;
  }
  // The scanner measures the same distance in bytes, and the two must agree.
  Finding finding = search.finding(Fate::cut);
  if (finding.fate != Fate::ends && read * kBytesPerUnit > kNearBytes &&
      to_utf8(window.text().substr(index, read)).size() > kNearBytes) {
    finding.fate = Fate::distant;
  }
  return finding;
}

Finding search_far(Window& window, std::size_t index, const Sought& sought,
                   std::uint64_t most_units) {
  EndSearch<char16_t> search(sought);
  std::uint64_t read = 0;
  const Window::Scan scan = window.scan_ahead(index, [&](std::u16string_view text) {
    const std::size_t count = search.feed(text);
    read += count;
    return search.is_done() || read > most_units ? Window::kNowhere : count;
  });
  if (scan == Window::Scan::gave_up) return search.finding(Fate::unknown);
  return search.finding(scan == Window::Scan::done ? Fate::distant : Fate::cut);
}

}  // namespace coppice::xml
