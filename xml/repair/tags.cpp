#include "xml/repair/tags.hpp"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "xml/markup/syntax.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

/// A value with a '<' in it is believed only up to this length. Past it, the quote was left open.
constexpr std::size_t kLongestValueWithMarkup = std::size_t{16} << 10;

bool is_quote(char32_t unit) { return unit == '"' || unit == '\''; }

bool is_valid_name(std::u16string_view name) { return is_qualified_name(to_utf8(name)); }

/// Whether a tag can go on at `index`, which follows a quote.
bool may_follow_value(Lookahead& text, std::size_t index) {
  const bool is_listed = text.at(index) == ',' || text.at(index) == ';';
  const std::size_t next = skip_spaces(text, is_listed ? index + 1 : index);
  if (text.at(next) == '>' || text.at(next) == '<' || text.has(next, u"/>")) return true;
  const std::size_t name_end = skip_name(text, next);
  if (name_end == next) return false;
  const std::size_t after = skip_spaces(text, name_end);
  return text.at(after) == '=' ||
         (next > index && (text.at(after) == '>' || text.has(after, u"/>")));
}

/// Whether each end tag in a value follows a start tag in it.
bool closes_only_its_own(std::u16string_view value) {
  Lookahead text(value);
  std::size_t depth = 0;
  for (std::size_t at = value.find('<'); at != Lookahead::kNowhere; at = value.find('<', at + 1)) {
    if (is_name_start(text.at(at + 1))) ++depth;
    if (text.at(at + 1) == '/' && depth-- == 0) return false;
  }
  return true;
}

struct Value {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t next = 0;  // where the tag goes on
};

/// `open` is the place of the opening quote.
Value read_quoted(Window& text, std::size_t open) {
  const char32_t quote = text.at(open);
  const std::size_t begin = open + 1;
  std::size_t first_quote = 0;
  std::size_t markup = 0;  // the first '<'
  std::size_t at = begin;
  for (; text.at(at) != Lookahead::kEnd; ++at) {
    const char32_t unit = text.at(at);
    if (unit == '<' && markup == 0) markup = at;
    if (markup != 0 && (at - markup > kLongestValueWithMarkup || text.is_full())) break;
    if (unit != quote) continue;
    // A quote after '=' opens a later value, so this one has lost its own.
    const bool ends_value =
        may_follow_value(text, at + 1) && (markup == 0 || text.at(at - 1) != '=');
    if (ends_value && closes_only_its_own(text.text().substr(begin, at - begin))) {
      return {begin, at, at + 1};
    }
    if (markup != 0) break;
    if (first_quote == 0) first_quote = at;
  }
  if (first_quote != 0 && text.at(first_quote - 1) != '=')
    return {begin, first_quote, first_quote + 1};
  const std::u16string_view rest = text.text().substr(begin, (markup != 0 ? markup : at) - begin);
  std::size_t size = std::min(rest.find('>'), rest.size());
  if (size < rest.size() && size > 0 && rest[size - 1] == '/') --size;
  return {begin, begin + size, begin + size};
}

Value read_unquoted(Lookahead& text, std::size_t begin) {
  std::size_t end = begin;
  for (char32_t unit = text.at(end); unit != Lookahead::kEnd && !is_space(unit) && unit != '>' &&
                                     unit != '<' && !text.has(end, u"/>");
       unit = text.at(++end)) {
  }
  return {begin, end > begin && is_quote(text.at(end - 1)) ? end - 1 : end, end};
}

void append_mended_attribute(std::u16string_view name, std::u16string_view value,
                             std::u16string& out) {
  ((out += ' ') += name) += u"=\"";
  for (const char16_t unit : value) {
    if (unit == '<') {
      out += u"&lt;";
    } else if (unit == '"') {
      out += u"&quot;";
    } else {
      out += unit;
    }
  }
  out += '"';
}

}  // namespace

std::size_t end_of_tag_name(Lookahead& text, std::size_t start) {
  const std::size_t end = skip_name(text, start);
  const char32_t next = text.at(end);
  const bool stands_alone = is_space(next) || next == '>' || next == '/' || next == '<' ||
                            next == Lookahead::kEnd || next == 0x85 ||
                            next == 0x2028;  // the line ends of XML 1.1
  return stands_alone && is_valid_name(text.text().substr(start, end - start)) ? end : start;
}

bool is_sound_start_tag(std::u16string_view tag) {
  Lookahead text(tag);
  std::size_t at = end_of_tag_name(text, 1);
  if (at == 1) return false;
  std::vector<std::u16string_view> names;
  while (true) {
    const std::size_t name = skip_spaces(text, at);
    if (tag.substr(name) == u">" || tag.substr(name) == u"/>") break;
    const std::size_t name_end = skip_name(text, name);
    const std::size_t equals = skip_spaces(text, name_end);
    const std::size_t open = skip_spaces(text, equals + 1);
    if (name == at || text.at(equals) != '=' || !is_quote(text.at(open))) return false;
    const std::size_t close = tag.find(tag[open], open + 1);
    names.push_back(tag.substr(name, name_end - name));
    if (close == Lookahead::kNowhere || !is_valid_name(names.back())) return false;
    at = close + 1;
  }
  std::ranges::sort(names);
  return std::ranges::adjacent_find(names) == names.end();
}

bool has_sound_target(Lookahead& text, std::size_t start) {
  const std::size_t end = skip_name(text, start + 2);
  if (!is_space(text.at(end)) && !text.has(end, u"?>")) return false;
  std::u16string target(text.text().substr(start + 2, end - start - 2));
  std::ranges::replace(target, ':', '_');
  const bool is_reserved = target.size() == 3 && (target[0] | 0x20) == 'x' &&
                           (target[1] | 0x20) == 'm' && (target[2] | 0x20) == 'l';
  return !is_reserved && is_valid_name(target);
}

std::u16string with_hyphens_apart(std::u16string_view comment) {
  std::u16string mended = u"<!--";
  for (std::size_t at = mended.size(); at + 3 < comment.size(); ++at) {
    mended += comment[at];
    if (comment[at] == '-' && comment[at + 1] == '-') mended += ' ';
  }
  return mended += u"-->";
}

MendedTag mend_start_tag(Window& text, std::size_t name_end) {
  MendedTag tag{.text = std::u16string(text.text().substr(0, name_end))};
  std::unordered_set<std::u16string> names;
  std::size_t at = skip_spaces(text, name_end);
  for (; text.at(at) != Lookahead::kEnd && text.at(at) != '<' && text.at(at) != '>' &&
         !text.has(at, u"/>");
       at = skip_spaces(text, at)) {
    const std::size_t end = skip_name(text, at);
    std::u16string name(text.text().substr(at, end - at));
    Value value{.next = std::max(end, at + 1)};
    if (const std::size_t equals = skip_spaces(text, end); text.at(equals) == '=') {
      const std::size_t open = skip_spaces(text, equals + 1);
      // In `a= b="1"`, the first has no value.
      const bool is_next_name = open > equals + 1 && text.at(skip_name(text, open)) == '=';
      value = is_quote(text.at(open)) ? read_quoted(text, open)
                                      : read_unquoted(text, is_next_name ? equals + 1 : open);
      tag.is_certain = tag.is_certain || !name.empty();
    }
    if (is_valid_name(name) && !names.contains(name)) {
      append_mended_attribute(name, text.text().substr(value.begin, value.end - value.begin),
                              tag.text);
      names.insert(std::move(name));
    }
    at = value.next;
  }
  const bool is_empty = text.at(at) == '/';
  tag.is_certain = tag.is_certain || is_empty;
  tag.end = at + (is_empty ? 2 : text.at(at) == '>' ? 1 : 0);
  tag.text += is_empty ? u"/>" : u">";
  return tag;
}

}  // namespace coppice::xml
