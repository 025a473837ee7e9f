#include "xml/markup/splitter.hpp"

#include <algorithm>
#include <utility>

#include "xml/text/lanes.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kPieceUnits = std::size_t{8} << 10;
constexpr char16_t kByteOrderMark = 0xFEFF;
constexpr char16_t kDosEndOfFile = 0x1A;

/// The first '&' or '<' from `index` on, or the text's size.
std::size_t find_any_markup(std::u16string_view text, std::size_t index) {
  for (; index + lanes::kCount <= text.size(); index += lanes::kCount) {
    const lanes::Units units = lanes::load(&text[index]);
    const lanes::Mask stops = (units == '<') | (units == '&');
    if (lanes::any(stops)) return index + lanes::first(stops);
  }
  while (index < text.size() && text[index] != '<' && text[index] != '&') ++index;
  return index;
}

/// Like `find_any_markup`, but passes over most tags whose names do not start as `root` does.
std::size_t skim(std::u16string_view text, std::size_t index, std::u16string_view root) {
  // The last two letters of "</ab" decide for an end tag, and those of "<ab" for a start tag.
  const std::uint16_t first = root[0];
  const std::uint16_t second = root.size() > 1 ? root[1] : 0;
  const lanes::Mask any_second = lanes::Units{} == second;
  for (; index + lanes::kCount + 3 <= text.size(); index += lanes::kCount) {
    const lanes::Units units = lanes::load(&text[index]);
    const lanes::Units next = lanes::load(&text[index + 1]);
    const lanes::Units third = lanes::load(&text[index + 2]);
    const lanes::Units fourth = lanes::load(&text[index + 3]);
    const lanes::Mask opens = (next == first) & ((third == second) | any_second);
    const lanes::Mask closes = (next == '/') & (third == first) & ((fourth == second) | any_second);
    const lanes::Mask stops =
        (units == '&') | ((units == '<') & (opens | closes | (next == '!') | (next == '?')));
    if (lanes::any(stops)) return index + lanes::first(stops);
  }
  return find_any_markup(text, index);
}

}  // namespace

Splitter::Splitter(Window& window, const Services& services, bool is_live)
    : window_(window),
      services_(services),
      is_live_(is_live),
      budget_(window, services.options.limits.expansion_ratio),
      references_(services.options, services.files, budget_, services.tally) {}

bool Splitter::next_document() {
  phase_ = Phase::prolog;
  piece_.clear();
  piece_is_given_ = false;
  declaration_.clear();
  dtd_.reset();
  is_cut_short_ = false;
  is_skipping_ = false;
  skip_separators();
  const bool is_first = std::exchange(is_first_, false);
  if (window_.at(0) == Lookahead::kEnd) {
    if (!is_first || is_live_) return false;
    fail("the file is empty", "remove it, or pass --lenient to skip it");
  }

  places_.start_document(window_.place());
  if (is_live_ && !is_first) {
    while (take_miscellany()) {
    }
    if (window_.at(0) == Lookahead::kEnd) return false;
  }
  if (is_declaration(window_, 0)) take_declaration();
  while (true) {
    if (take_miscellany()) continue;
    if (dtd_ || !window_.has(0, u"<!DOCTYPE")) break;
    take_doctype();
  }
  start_root();
  return true;
}

void Splitter::skip_separators() {
  window_.set_between_documents(true);
  for (char32_t unit = window_.at(0);
       is_space(unit) || unit == kByteOrderMark || (unit == kDosEndOfFile && !is_first_);
       unit = window_.at(0)) {
    window_.consume(1);
  }
}

void Splitter::take_declaration() {
  const std::size_t end = window_.past(u">", 0);
  if (end == Lookahead::kNowhere) fail("the file ends inside its XML declaration");
  declaration_ = window_.text().substr(0, end);
  // On a live pipe, comments that followed the last root move behind this declaration.
  const std::u16string carried = std::exchange(piece_, {});
  places_.start_document(window_.place());
  pass(end);
  if (!carried.empty()) replace(0, carried);
}

bool Splitter::take_miscellany() {
  std::size_t end = 0;
  const char32_t unit = window_.at(0);
  // XML 1.1 has two more line ends. Xerces refuses them in XML 1.0.
  if (is_space(unit) || unit == 0x85 || unit == 0x2028) {
    end = 1;
  } else if (window_.has(0, u"<!--") || window_.has(0, u"<?")) {
    window_.set_between_documents(false);
    const Token token = read_markup(window_, 0);
    window_.set_between_documents(true);
    if (token.kind == Markup::comment || token.kind == Markup::instruction) end = token.end;
  }
  if (piece_.size() > services_.options.limits.value_bytes) {
    throw value_too_large(services_.options.limits).at(window_.name(), window_.place());
  }
  pass(end);
  return end > 0;
}

void Splitter::take_doctype() {
  window_.set_between_documents(false);
  std::size_t end = skip_doctype(window_, 0);
  const std::u16string_view doctype = window_.text().substr(0, end);
  if (doctype.find(kUndecodable) != Lookahead::kNowhere) window_.consume(end);  // says so
  dtd_ =
      services_.dtds.get({window_.name(), window_.place(), declaration_, doctype}, services_.files);
  if (dtd_->is_broken) {
    ++services_.tally.count(Repair::broken_dtd);
    end = end_of_broken_doctype(doctype);
  }
  replace(end, u" ");
}

void Splitter::start_root() {
  window_.set_between_documents(false);
  if (window_.at(0) == Lookahead::kEnd) fail("the file has no root element");
  if (window_.at(0) == kUndecodable || window_.at(1) == kUndecodable) {
    window_.consume(std::min<std::size_t>(2, window_.text().size()));  // says so
  }
  if (window_.at(0) != '<') fail("expected an XML element, and found other text");
  if (is_declaration(window_, 0)) fail("an XML declaration must come first in its document");
  if (!is_name_start(window_.at(1))) fail("expected the start tag of a root element");

  const std::size_t name_end = skip_name(window_, 1);
  root_ = window_.text().substr(1, name_end - 1);
  if (!dtd_) {
    dtd_ = services_.dtds.get({window_.name(), window_.place(), declaration_, {}}, services_.files);
  }
  references_.start_document(*dtd_, is_xml_1_1());
  rewrites_ = services_.options.lenient || !dtd_->entities.empty();
  open_roots_ = 0;
  phase_ = Phase::content;
}

std::u16string_view Splitter::next_piece() {
  if (std::exchange(piece_is_given_, true)) piece_.clear();
  do {
    if (phase_ == Phase::content) scan_content();
    if (phase_ == Phase::epilog) scan_epilog();
  } while (piece_.empty() && phase_ != Phase::ended);
  return piece_;
}

void Splitter::skip_document() {
  if (phase_ == Phase::prolog) {
    // Up to a tag or declaration, but past the spot that failed unless that may start a document.
    bool may_stop = !piece_.empty();
    for (; window_.at(0) != Lookahead::kEnd; window_.consume(1)) {
      if (may_stop && is_declaration(window_, 0)) break;
      if (may_stop && window_.at(0) == '<' && is_name_start(window_.at(1))) break;
      may_stop = true;
    }
    return;
  }
  is_skipping_ = true;
  while (phase_ == Phase::content) {
    if (window_.at(0) == Lookahead::kEnd) break;
    const std::size_t start = std::min(window_.text().find('<'), window_.text().size());
    window_.consume(start);
    if (window_.at(0) == '<') window_.consume(scan_markup(0));
  }
  if (phase_ == Phase::epilog) scan_epilog();
}

void Splitter::scan_content() {
  if (window_.at(0) == Lookahead::kEnd) {
    is_cut_short_ = true;
    phase_ = Phase::ended;
    return;
  }
  // Everything before `index` is still in the window, and goes to Xerces unchanged.
  std::size_t index = 0;
  const std::size_t full = piece_.size() + kPieceUnits;
  // The last tag in view may run on, so even a skim reads it, and holds it to the limit on a value.
  const std::size_t last_tag = rewrites_ ? Lookahead::kNowhere : window_.text().rfind('<');
  const std::size_t view_end = window_.text().size();
  while (phase_ == Phase::content && piece_.size() + index < full && index < view_end) {
    const std::size_t stop = next_stop(index);
    index = index <= last_tag ? std::min(stop, last_tag) : stop;
    if (index >= std::min(view_end, window_.text().size())) {
      index = std::min(view_end, window_.text().size());
      break;
    }
    index = window_.text()[index] == '<' ? scan_markup(index)
                                         : scan_reference(index, References::Context::content);
  }
  pass(index);
}

std::size_t Splitter::next_stop(std::size_t from) const {
  return rewrites_ ? find_any_markup(window_.text(), from) : skim(window_.text(), from, root_);
}

std::size_t Splitter::scan_markup(std::size_t start) {
  const Token token = read_markup(window_, start);
  if (token.kind == Markup::unfinished || token.kind == Markup::declaration) {
    pass(start);
    if (token.kind == Markup::unfinished) replace(token.end - start, {});
    is_cut_short_ = true;
    phase_ = Phase::ended;
    return 0;
  }
  if (token.kind == Markup::end_tag) {
    if (is_root_name(start + 2) && --open_roots_ == 0) phase_ = Phase::epilog;
    return token.end;
  }
  if (token.kind != Markup::start_tag && token.kind != Markup::empty_tag) return token.end;
  if (token.kind == Markup::start_tag && is_root_name(start + 1)) ++open_roots_;
  if (open_roots_ == 0) phase_ = Phase::epilog;
  return is_skipping_ ? token.end : scan_attributes(start, token.end);
}

std::size_t Splitter::scan_attributes(std::size_t start, std::size_t end) {
  char16_t quote = 0;
  for (std::size_t index = start; index < end;) {
    const char16_t unit = window_.text()[index];
    if (unit == '&' && quote != 0) {
      // Rewriting consumes text, which moves the indexes but not the distance to the window's end.
      const std::size_t after_tag = window_.text().size() - end;
      index = scan_reference(index, References::Context::attribute);
      end = window_.text().size() - after_tag;
      continue;
    }
    if (unit == quote) {
      quote = 0;
    } else if (quote == 0 && (unit == '"' || unit == '\'')) {
      quote = unit;
    }
    ++index;
  }
  return end;
}

std::size_t Splitter::scan_reference(std::size_t start, References::Context context) {
  replacement_.clear();
  std::size_t end = 0;
  try {
    end = references_.rewrite(window_, start, context, replacement_);
  } catch (const Flaw& flaw) {
    pass(start);
    throw flaw.at(window_.name(), window_.place());
  }
  if (end == start) return start + 1;
  pass(start);
  replace(end - start, replacement_);
  return 0;
}

bool Splitter::is_root_name(std::size_t start) {
  return window_.has(start, root_) && skip_name(window_, start) == start + root_.size();
}

// Comments and processing instructions stay with this document unless a root or a DOCTYPE follows
// them with no declaration between.
void Splitter::scan_epilog() {
  phase_ = Phase::ended;
  if (is_live_) return;
  std::size_t end = 0;
  while (true) {
    window_.set_between_documents(true);
    end = skip_spaces(window_, end);
    if (window_.at(end) == 0x85 || window_.at(end) == 0x2028) {
      ++end;
      continue;
    }
    if (!window_.has(end, u"<!--") && !window_.has(end, u"<?")) break;
    window_.set_between_documents(false);
    const Token token = read_markup(window_, end);
    if (token.kind != Markup::comment && token.kind != Markup::instruction) break;
    end = token.end;
  }
  const bool opens_next = window_.has(end, u"<!DOCTYPE") ||
                          (window_.at(end) == '<' && is_name_start(window_.at(end + 1)));
  pass(opens_next ? skip_spaces(window_, 0) : end);
}

void Splitter::pass(std::size_t count) {
  piece_ += window_.text().substr(0, count);
  window_.consume(count);
}

void Splitter::replace(std::size_t count, std::u16string_view replacement) {
  const Place begin = window_.place();
  window_.consume(count);
  places_.replace(begin, window_.place(), replacement);
  piece_ += replacement;
}

bool Splitter::is_xml_1_1() const {
  const std::size_t quote = declaration_.find_first_of(u"\"'");
  return quote != Lookahead::kNowhere && declaration_.compare(quote + 1, 3, u"1.1") == 0;
}

Fault Splitter::locate(const Flaw& flaw, Place fed) const {
  return flaw.at(window_.name(), places_.source_of(fed));
}

void Splitter::fail(const std::string& cause, const char* hint) const {
  throw Flaw(cause, hint).at(window_.name(), window_.place());
}

}  // namespace coppice::xml
