#include "xml/repair/outer_text.hpp"

#include <algorithm>
#include <utility>

#include "xml/markup/tokens.hpp"
#include "xml/repair/end_search.hpp"
#include "xml/repair/tags.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

/// A wrapper must show itself within so many units.
constexpr std::size_t kWrapperHorizon = std::size_t{64} << 10;
/// One of SGML has its first field among so many tags.
constexpr int kTagsBeforeField = 8;

/// The first '<' from `at` on, or the end of the text or of the horizon.
std::size_t next_tag(Window& text, std::size_t at) {
  while (at < kWrapperHorizon && !text.is_full() && text.at(at) != '<' &&
         text.at(at) != Window::kEnd)
    ++at;
  return at;
}

bool has_capital_name(Lookahead& text, std::size_t tag) {
  const std::size_t end = skip_name(text, tag + 1);
  return text.at(tag + 1) >= 'A' && text.at(tag + 1) <= 'Z' &&
         std::ranges::none_of(text.text().substr(tag, end - tag),
                              [](char16_t unit) { return unit >= 'a' && unit <= 'z'; });
}

/// Whether the window starts with SGML that wraps XML. Such SGML has fields with no end tags, as in
/// "<TYPE>10-K", and a declaration further in. The SEC's is known by its first fields alone.
bool starts_sgml(Window& text) {
  bool has_field = false;
  std::size_t depth = 0;
  std::size_t at = 0;
  for (int tags = 0;
       at < kWrapperHorizon && !text.is_full() && (has_field || tags < kTagsBeforeField); ++tags) {
    if (is_declaration(text, at)) return has_field;
    if (text.at(at) != '<' || text.at(at + 1) == '!' || text.at(at + 1) == '?') return false;
    const Token tag = read_markup(text, at);
    if (tag.kind == Markup::start_tag) ++depth;
    if (depth == 0 || (tag.kind == Markup::end_tag && --depth == 0)) return false;
    const std::size_t next = next_tag(text, tag.end);
    const bool is_field = tag.kind == Markup::start_tag && has_capital_name(text, at) &&
                          skip_spaces(text, tag.end) < next && text.at(next - 1) == '\n' &&
                          has_capital_name(text, next);
    if (is_field && text.has(at, u"<TYPE>") && text.has(next, u"<SEQUENCE>")) return true;
    has_field = has_field || is_field;
    at = next;
  }
  return false;
}

/// Whether the window starts with a warning as PHP prints it, and a declaration follows.
bool starts_warning(Window& text) {
  if (!text.has(0, u"<br />") || !text.has(skip_spaces(text, 6), u"<b>")) return false;
  for (std::size_t at = 0; at < kWrapperHorizon && text.at(at) == '<';
       at = next_tag(text, at + 1)) {
    if (is_declaration(text, at)) return true;
  }
  return false;
}

}  // namespace

std::size_t end_of_sound_miscellany(Lookahead& text, std::size_t start) {
  const bool is_comment = text.has(start, u"<!--");
  if (!is_comment && !(text.has(start, u"<?") && has_sound_target(text, start))) return start;
  const std::size_t end = text.past(is_comment ? u"--" : u"?>", start + (is_comment ? 4 : 2));
  if (end == Lookahead::kNowhere || (is_comment && text.at(end) != '>')) return start;
  return is_comment ? end + 1 : end;
}

bool OuterText::skip(Prolog prolog) {
  window_.set_between_documents(true);
  bool has_skipped = false;
  while (const std::size_t size = size_to_skip(prolog, has_skipped)) {
    window_.consume(size);
    has_skipped = true;
  }
  return has_skipped;
}

std::size_t OuterText::size_to_skip(Prolog prolog, bool follows_text) {
  if (window_.at(0) == Window::kEnd) return 0;
  if (window_.at(0) != '<') return std::min(window_.text().find('<'), window_.text().size());
  if (is_declaration(window_, 0)) {
    if (wrapper_ != Wrapper::sgml) wrapper_ = Wrapper::none;
    return 0;
  }
  if (wrapper_ == Wrapper::undecided && is_name_start(window_.at(1))) {
    wrapper_ = prolog.has_declaration || prolog.has_doctype ? Wrapper::none : find_wrapper();
  }
  if (wrapper_ > Wrapper::none && !prolog.has_declaration && !prolog.has_doctype) {
    if (window_.has(0, u"<XML>") || window_.has(0, u"<XBRL>")) {
      is_announced_ = true;
      return 1;
    }
    is_announced_ = is_announced_ && window_.at(1) != '/';
    if (!is_announced_) return 1;
  }
  if (window_.has(0, u"<!DOCTYPE")) return prolog.has_doctype ? skip_doctype(window_, 0) : 0;
  if (end_of_sound_miscellany(window_, 0) > 0) return 0;
  if (window_.has(0, u"<!--")) {
    const Token comment = read_markup(window_, 0);
    return comment.kind == Markup::comment ? comment.end : 1;
  }
  return starts_root(prolog, follows_text) ? 0 : 1;
}

/// In a line such as "INFO <main> started", the word in angle brackets is no start tag.
bool OuterText::starts_root(Prolog prolog, bool follows_text) {
  const std::size_t name_end = end_of_tag_name(window_, 1);
  if (name_end == 1) return false;
  if (!follows_text || prolog.has_declaration || window_.at(name_end) != '>') return true;
  std::string name = to_utf8(window_.text().substr(1, name_end - 1));
  if (name == last_word_) return false;
  const char32_t first = window_.at(skip_spaces(window_, name_end + 1));
  if (first == '<' ||
      search_near(window_, name_end + 1, {{name, {}, name}}, true).fate == Fate::ends) {
    return true;
  }
  last_word_ = std::move(name);
  return false;
}

OuterText::Wrapper OuterText::find_wrapper() {
  if (has_capital_name(window_, 0) && starts_sgml(window_)) return Wrapper::sgml;
  return starts_warning(window_) ? Wrapper::warning : Wrapper::none;
}

}  // namespace coppice::xml
