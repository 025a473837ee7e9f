#include "xml/repair/mender.hpp"

#include <strings.h>

#include <algorithm>
#include <array>
#include <utility>

#include "xml/repair/cut_record.hpp"
#include "xml/repair/tags.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

using Cause = OpenElements::Doubt::Cause;

/// An endless stream is searched only so far for an end tag.
constexpr std::uint64_t kFarthestWhenLive = std::uint64_t{64} << 20;
/// So many units after an end tag are read to tell whether it is stray.
constexpr std::size_t kStrayHorizon = std::size_t{4} << 10;
/// Where a search has to give up, so many elements of one name side by side count as records.
constexpr std::uint64_t kManyRecords = 8;

// Scraped feeds hold HTML. Its void elements never have end tags, and its inline ones stand in
// text.
constexpr auto kVoidElements =
    std::to_array<std::string_view>({"br", "hr", "img", "input", "meta", "wbr"});
constexpr auto kInlineElements = std::to_array<std::string_view>(
    {"a", "b", "br", "code", "em", "font", "i", "img", "span", "strong", "sub", "sup", "u"});

bool is_same_but_for_case(std::string_view left, std::string_view right) {
  return left.size() == right.size() && ::strncasecmp(left.data(), right.data(), left.size()) == 0;
}

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::ranges::any_of(names,
                             [name](auto other) { return is_same_but_for_case(other, name); });
}

/// Whether an element whose end was not found has lost its end tag, rather than been cut short. It
/// has if what follows reads as further records.
bool precedes_records(const Finding& finding, const Sought& sought, std::uint64_t earlier) {
  const auto& [name, parent, root] = sought.names;
  if (finding.namesakes == 0 || name == parent) return false;
  const bool is_flat = finding.deepest_namesake == 1;
  return parent.empty() ? earlier > 0 || (is_flat && finding.stops_between)
                        : earlier > 0 && is_flat;
}

}  // namespace

void Mender::resume(std::span<const std::string_view> open_names) {
  names_.assign(open_names.begin(), open_names.end());
  open_counts_.clear();
  open_.close_to(names_.size());
  for (std::size_t index = 0; index < names_.size(); ++index) {
    ++open_counts_[names_[index]];
    if (index == open_.depth()) open_.open(names_[index], {.fate = Fate::ends}, 0);
  }
}

std::optional<Mender::Edit> Mender::check() {
  const char32_t second = window_.at(1);
  if (second == '/') return end_tag();
  if (is_name_start(second)) return start_tag();
  if (is_declaration(window_, 0)) return declaration();
  if (window_.has(0, u"<!--")) return delimited(u"<!--", u"-->");
  if (window_.has(0, u"<![CDATA[")) return delimited(u"<![CDATA[", u"]]>");
  if (window_.has(0, u"<!DOCTYPE")) {
    return edit(Repair::pasted_declaration, skip_doctype(window_, 0), {});
  }
  if (second == '?' && window_.at(skip_name(window_, 2) + 1) != Lookahead::kEnd) {
    return has_sound_target(window_, 0) ? delimited(u"<?", u"?>") : as_text();
  }
  if (read_markup(window_, 0).kind == Markup::unfinished) return std::nullopt;
  return as_text();
}

std::optional<Mender::Edit> Mender::start_tag() {
  const std::size_t name_end = end_of_tag_name(window_, 1);
  const Token tag = read_markup(window_, 0);
  if (tag.kind == Markup::unfinished) return std::nullopt;
  if (name_end == 1) return as_text();
  if (!is_sound_start_tag(window_.text().substr(0, tag.end))) return broken_start_tag(name_end);

  const std::string name = to_utf8(window_.text().substr(1, name_end - 1));
  if (is_followed()) {
    if (std::optional<Edit> closing = close_before(tag, name)) return closing;
    if (std::optional<Edit> other = enter(tag, name)) return other;
  }
  if (tag.kind == Markup::start_tag) {
    ++open_counts_[name];
    names_.push_back(name);
  }
  return std::nullopt;
}

/// `a<b and c>d` is text, unless an end tag follows for `b`.
Mender::Edit Mender::broken_start_tag(std::size_t name_end) {
  MendedTag tag = mend_start_tag(window_, name_end);
  const bool is_closed = window_.at(tag.end - 1) == '>';
  if (!names_.empty() && !(tag.is_certain && is_closed)) {
    const std::string name = to_utf8(window_.text().substr(1, name_end - 1));
    const Fate fate = search_near(window_, tag.end, {{name, names_.back(), names_[0]}}, true).fate;
    if (fate != Fate::ends && (fate != Fate::distant || !tag.is_certain)) {
      if (!tag.is_certain) return as_text();
      if (!tag.text.ends_with(u"/>")) tag.text.insert(tag.text.size() - 1, 1, '/');
    }
  }
  return edit(Repair::broken_tag, tag.end, std::move(tag.text));
}

/// Ends the elements that this start tag shows to have lost their end tags.
std::optional<Mender::Edit> Mender::close_before(const Token& tag, std::string_view name) {
  const std::optional<OpenElements::Doubt> doubt = open_.doubt(name);
  if (!doubt || settle(doubt->level, 0) != Fate::unclosed || !is_believed(*doubt, tag, name)) {
    return std::nullopt;
  }
  if (doubt->cause == Cause::namesake) open_[doubt->level - 1].has_unclosed_child = true;
  return close_down_to(doubt->level);
}

/// Whether the tag belongs after an unclosed element, and not inside it.
bool Mender::is_believed(const OpenElements::Doubt& doubt, const Token& tag,
                         std::string_view name) {
  if (doubt.cause == Cause::namesake) return true;
  if (doubt.cause == Cause::after_text) return !is_among(kInlineElements, name);
  // A field may have the name of a field further out, so only what looks like a record counts.
  if (tag.kind == Markup::empty_tag) {
    const auto& siblings = open_[doubt.level - 1].children;
    return std::ranges::any_of(siblings, [&](const OpenElements::Child& sibling) {
      return sibling.name == name && sibling.count >= kManyRecords;
    });
  }
  const std::size_t next = skip_spaces(window_, tag.end);
  return window_.at(next) == '<' && is_name_start(window_.at(next + 1));
}

/// Finds out how the element ends, and adds it to `open_`.
std::optional<Mender::Edit> Mender::enter(const Token& tag, const std::string& name) {
  std::uint64_t& siblings = open_.children_named(name);
  Finding finding;
  if (tag.kind == Markup::start_tag && !names_.empty() && names_.size() < OpenElements::kDeepest) {
    finding = search_near(window_, tag.end, open_.sought_child(name), !is_live_ || siblings > 0);
  }
  if (finding.fate == Fate::cut) {
    const CutElement cut = judge_cut_element(window_.text(), open_, siblings);
    if (cut.kind == CutElement::Kind::record) return edit(Repair::lost_record, cut.end, {});
    if (cut.kind == CutElement::Kind::unclosed ||
        precedes_records(finding, open_.sought_child(name), siblings)) {
      finding.fate = Fate::unclosed;
    }
  }
  if (finding.fate == Fate::unclosed && is_among(kVoidElements, name)) {
    return edit(Repair::missing_end_tag, tag.end,
                std::u16string(window_.text().substr(0, tag.end - 1)) + u"/>");
  }
  if (tag.kind == Markup::start_tag) open_.open(name, finding, siblings);
  ++siblings;
  return std::nullopt;
}

std::optional<Mender::Edit> Mender::end_tag() {
  const std::size_t start = skip_spaces(window_, 2);
  const std::size_t name_end = skip_name(window_, start);
  const Token tag = read_markup(window_, 0);
  if (tag.kind == Markup::unfinished) return std::nullopt;
  const std::u16string written(window_.text().substr(start, name_end - start));
  const std::string name = to_utf8(written);
  const auto open = open_counts_.find(name);
  const bool is_open = open != open_counts_.end() && open->second > 0;
  if (!is_open && end_of_tag_name(window_, start) == start) return as_text();
  const bool is_closed = window_.at(tag.end - 1) == '>';
  if (start != 2 || !is_closed || skip_spaces(window_, name_end) != tag.end - 1) {
    return edit(Repair::broken_tag, is_closed ? tag.end : name_end, u"</" + written + u'>');
  }
  if (!is_open) return unmatched_end_tag(tag.end, name);
  if (name != names_.back()) {
    const auto level =
        static_cast<std::size_t>(names_.rend() - std::find(names_.rbegin(), names_.rend(), name));
    return is_stray(tag.end, level) ? edit(Repair::stray_end_tag, tag.end, {})
                                    : close_down_to(level + 1);
  }
  --open->second;
  names_.pop_back();
  open_.close_to(names_.size());
  return std::nullopt;
}

/// An end tag of no open element is the innermost one's if that has no other.
Mender::Edit Mender::unmatched_end_tag(std::size_t end, std::string_view name) {
  const bool is_misspelt =
      is_followed() && (is_same_but_for_case(name, names_.back())
                            ? settle(open_.depth(), end) != Fate::ends
                            : open_.depth() > 1 && settle(open_.depth(), end) == Fate::unclosed);
  if (!is_misspelt) return edit(Repair::stray_end_tag, end, {});
  return edit(Repair::wrong_end_tag, end, u"</" + to_utf16(names_.back()) + u'>');
}

/// Whether the end tag of the ancestor at `level` has strayed, since both the innermost element and
/// that ancestor have end tags further on.
bool Mender::is_stray(std::size_t end, std::size_t level) {
  if (!is_followed()) return false;
  const std::u16string innermost = to_utf16(names_.back());
  std::size_t depth = 0;
  for (std::size_t at = end; at < end + kStrayHorizon && window_.at(at) != Lookahead::kEnd;) {
    if (window_.at(at) != '<' || window_.at(at + 1) == '!' || window_.at(at + 1) == '?') {
      ++at;
      continue;
    }
    const Token token = read_markup(window_, at);
    if (token.kind == Markup::start_tag) ++depth;
    if (token.kind == Markup::end_tag && depth-- == 0) {
      if (window_.text().substr(at + 2, token.end - at - 3) != innermost) return false;
      const Fate fate = search_near(window_, end, open_.sought(level), !is_live_).fate;
      if (fate != Fate::ends && fate != Fate::distant) return false;
      // The stray tag has misled the searches for the elements inside.
      for (std::size_t inner = level; inner <= open_.depth(); ++inner)
        open_[inner].fate = Fate::unknown;
      return true;
    }
    at = token.end;
  }
  return false;
}

/// A declaration was pasted in if the root goes on to its end. Otherwise it starts the next
/// document.
std::optional<Mender::Edit> Mender::declaration() {
  if (settle(1, 0) != Fate::ends) return std::nullopt;
  std::size_t end = 1;
  while (window_.at(end) != '>' && window_.at(end) != '<' && window_.at(end) != Lookahead::kEnd)
    ++end;
  return edit(Repair::pasted_declaration, window_.at(end) == '>' ? end + 1 : end, {});
}

/// A comment, CDATA section or instruction that would swallow the rest of the root was never
/// opened.
std::optional<Mender::Edit> Mender::delimited(std::u16string_view opening,
                                              std::u16string_view closing) {
  const bool is_comment = opening == u"<!--";
  const std::u16string root_end = u"</" + to_utf16(names_[0]);
  bool passes_root = false;
  bool is_reopened = false;
  const Window::Scan scan = window_.scan_ahead(opening.size(), [&](std::u16string_view text) {
    const std::size_t end = text.find(closing);
    const std::u16string_view content = text.substr(0, end);
    passes_root = passes_root || content.find(root_end) != Window::kNowhere;
    is_reopened = is_comment && content.find(opening) != Window::kNowhere;
    if (end != Window::kNowhere || is_reopened) return Window::kNowhere;
    return text.size() - std::min(text.size(), root_end.size() + opening.size());
  });
  if (is_reopened || (scan == Window::Scan::text_ended && passes_root)) return as_text();
  if (!is_comment) return std::nullopt;
  const Token comment = read_markup(window_, 0);
  const std::u16string_view text = window_.text().substr(0, comment.end);
  if (comment.kind != Markup::comment || text.find(u"--", opening.size()) + 3 == text.size()) {
    return std::nullopt;
  }
  return edit(Repair::broken_comment, comment.end, with_hyphens_apart(text));
}

/// Searches from `index` on for the end of an open element, as far as it takes.
Fate Mender::settle(std::size_t level, std::size_t index) {
  OpenElements::Level& element = open_[level];
  if (element.fate != Fate::unknown && element.fate != Fate::distant) return element.fate;
  // A file in which many end tags are missing must not be read to its end for each of them.
  const bool is_recurrent = open_[level - 1].has_unclosed_child;
  const std::uint64_t farthest = is_recurrent ? kNearBytes
                                 : is_live_   ? kFarthestWhenLive
                                              : UINT64_MAX;
  const Finding finding = search_far(window_, index, open_.sought(level), farthest);
  if (finding.fate == Fate::ends || finding.fate == Fate::unclosed)
    return element.fate = finding.fate;

  const bool has_evidence = finding.fate == Fate::cut || is_recurrent ||
                            element.earlier >= kManyRecords ||
                            (is_live_ && finding.fate == Fate::unknown &&
                             (element.earlier > 0 || finding.namesakes >= kManyRecords));
  if (has_evidence &&
      precedes_records(finding, open_.sought(level), element.earlier + (is_recurrent ? 1 : 0))) {
    return element.fate = Fate::unclosed;
  }
  // A live pipe that has paused is asked again later.
  return element.fate = is_live_ && finding.fate == Fate::unknown ? Fate::unknown : Fate::cut;
}

/// Inserts the end tags of the element at `level`, and of those inside it.
Mender::Edit Mender::close_down_to(std::size_t level) {
  std::u16string end_tags;
  for (std::size_t depth = names_.size(); depth >= level; --depth) {
    ((end_tags += u"</") += to_utf16(names_[depth - 1])) += '>';
    if (depth > level) tally_.add(Repair::missing_end_tag, [this] { return window_.location(); });
  }
  return edit(Repair::missing_end_tag, 0, std::move(end_tags));
}

Mender::Edit Mender::edit(Repair repair, std::size_t count, std::u16string text) {
  tally_.add(repair, [this] { return window_.location(); });
  return {count, std::move(text)};
}

}  // namespace coppice::xml
