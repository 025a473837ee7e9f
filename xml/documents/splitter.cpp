#include "xml/documents/splitter.hpp"

#include <algorithm>
#include <utility>

#include "xml/markup/skim.hpp"
#include "xml/markup/syntax.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kPieceUnits = std::size_t{8} << 10;
constexpr std::size_t kAttributesPerTag = 128;
constexpr char16_t kByteOrderMark = 0xFEFF;
constexpr char16_t kDosEndOfFile = 0x1A;
constexpr const char* kNoElement = "expected an XML element, and found other text";

/// XML 1.1 has two more line ends, which may stand in a tag. The `Mender` knows only those of
/// XML 1.0.
std::optional<Mender::Edit> with_line_feeds_in_tag(Window& window) {
  if (window.at(1) == '!') return std::nullopt;
  const std::size_t end =
      window.at(1) == '?' ? skip_name(window, 2) + 1 : read_markup(window, 0).end;
  std::u16string tag(window.text().substr(0, end));
  const auto is_line_end = [](char16_t unit) { return unit == 0x85 || unit == 0x2028; };
  if (std::ranges::none_of(tag, is_line_end)) return std::nullopt;
  std::ranges::replace_if(tag, is_line_end, u'\n');
  return Mender::Edit{tag.size(), tag};
}

}  // namespace

Splitter::Splitter(Window& window, const Services& services, bool is_live)
    : window_(window),
      services_(services),
      is_live_(is_live),
      budget_(window, services.options.limits.expansion_ratio),
      references_(services.options, services.files, budget_, services.tally, window),
      mender_(window, open_, services.tally, is_live),
      outer_text_(window) {}

bool Splitter::next_document() {
  phase_ = Phase::prolog;
  piece_.clear();
  piece_is_given_ = false;
  declaration_.clear();
  is_xml_1_1_ = false;
  dtd_.reset();
  is_cut_short_ = false;
  is_skipping_ = false;
  units_before_pause_ = SIZE_MAX;
  window_.set_sparing(services_.options.parser == Parser::automatic);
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
    if (!dtd_ && window_.has(0, u"<!DOCTYPE")) {
      take_doctype();
    } else if (!services_.options.lenient || !mend_prolog(is_first)) {
      break;
    }
  }
  const bool may_end = services_.options.lenient && !is_first && declaration_.empty() && !dtd_;
  if (may_end && window_.at(0) == Lookahead::kEnd) return false;
  start_root();
  return true;
}

void Splitter::skip_separators() {
  window_.set_between_documents(true);
  for (char32_t unit = window_.at(0); is_space(unit) || unit == kByteOrderMark ||
                                      ((unit == kDosEndOfFile || unit == 0) && !is_first_);
       unit = window_.at(0)) {
    window_.consume(1);
  }
}

/// Takes a misplaced declaration, or skips other text. False in front of a root, and at the end.
bool Splitter::mend_prolog(bool is_first) {
  if (is_declaration(window_, 0)) {
    if (!std::ranges::all_of(piece_, is_space)) count(Repair::broken_declaration);
    piece_.erase(0, declaration_.size());
    dtd_.reset();
    take_declaration();
    return true;
  }
  const Place begin = window_.place();
  if (!outer_text_.skip({!declaration_.empty(), dtd_ != nullptr})) return false;
  if (is_first && !is_live_ && window_.at(0) == Lookahead::kEnd) {
    throw UnplacedError(kNoElement, kDamageHint).at(window_.name(), begin);
  }
  places_.replace(begin, window_.place(), {});
  services_.tally.add(Repair::outer_text, [&] { return Location{window_.name(), begin}; });
  return true;
}

/// 0 if the declaration is sound.
std::size_t Splitter::end_of_broken_declaration() {
  std::size_t end = 1;
  while (window_.at(end) != '<' && window_.at(end) != Lookahead::kEnd && window_.at(end++) != '>') {
  }
  std::u16string text(window_.text().substr(0, end));
  if (const std::u16string_view version = read_declaration(text).version; is_version(version)) {
    text.replace(static_cast<std::size_t>(version.data() - text.data()), version.size(), u"1.0");
  }
  return is_plain_declaration(text) ? 0 : end;
}

void Splitter::take_declaration() {
  // The decoder has taken the encoding of a broken declaration already.
  if (const std::size_t end = services_.options.lenient ? end_of_broken_declaration() : 0) {
    count(Repair::broken_declaration);
    declaration_ = u"<?xml version='1.0'?>";
    is_xml_1_1_ = false;
    const std::u16string carried = std::exchange(piece_, {});
    places_.start_document(window_.place());
    return replace(end, declaration_ + carried);
  }
  const std::size_t end = window_.past(u">", 0);
  if (end == Lookahead::kNowhere) fail("the file ends inside its XML declaration");
  declaration_ = window_.text().substr(0, end);
  const std::u16string_view version = read_declaration(declaration_).version;
  if (!is_version(version)) fail("the XML declaration must start with a version, such as \"1.0\"");
  is_xml_1_1_ = version == u"1.1";
  // On a live pipe, comments that followed the last root move behind this declaration.
  const std::u16string carried = std::exchange(piece_, {});
  places_.start_document(window_.place());
  pass(end);
  if (!carried.empty()) replace(0, carried);
}

std::size_t Splitter::end_of_miscellany(std::size_t start) {
  const char32_t unit = window_.at(start);
  // XML 1.1 has two more line ends. Xerces refuses them in XML 1.0.
  const bool lenient = services_.options.lenient;
  if (is_space(unit) || ((unit == 0x85 || unit == 0x2028) && (is_xml_1_1_ || !lenient))) {
    return start + 1;
  }
  if (!window_.has(start, u"<!--") && !window_.has(start, u"<?")) return start;
  window_.set_between_documents(false);
  const Token token = read_markup(window_, start);
  window_.set_between_documents(true);
  if (lenient) return end_of_sound_miscellany(window_, start);
  return token.kind == Markup::comment || token.kind == Markup::instruction ? token.end : start;
}

bool Splitter::take_miscellany() {
  const std::size_t end = end_of_miscellany(0);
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
    count(Repair::broken_dtd);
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
  if (window_.at(0) != '<') fail(kNoElement);
  if (is_declaration(window_, 0)) fail("an XML declaration must come first in its document");
  if (!is_name_start(window_.at(1))) fail("expected the start tag of a root element");

  const std::size_t name_end = skip_name(window_, 1);
  root_ = window_.text().substr(1, name_end - 1);
  if (!dtd_) {
    dtd_ = services_.dtds.get({window_.name(), window_.place(), declaration_, {}}, services_.files);
  }
  references_.start_document(*dtd_, is_xml_1_1_);
  rewrites_ = services_.options.lenient || !dtd_->entities.empty();
  if (services_.options.lenient) mender_.resume({});
  open_roots_ = 0;
  continuations_ = 0;
  phase_ = Phase::content;
}

std::u16string_view Splitter::next_piece() {
  if (std::exchange(piece_is_given_, true)) {
    earlier_end_ +=
        std::u16string_view{piece_}.substr(piece_.size() - std::min<std::size_t>(piece_.size(), 2));
    earlier_end_.erase(0, earlier_end_.size() - std::min<std::size_t>(earlier_end_.size(), 2));
    piece_.clear();
  }
  window_.set_sparing(false);
  do {
    if (phase_ == Phase::content) scan_content();
    if (phase_ == Phase::epilog) scan_epilog();
  } while (piece_.empty() && phase_ == Phase::content);
  units_before_pause_ -= std::min(units_before_pause_, piece_.size());
  return piece_;
}

std::size_t Splitter::resume(std::span<const std::string_view> open_names) {
  std::string start_tags;
  for (const std::string_view name : open_names) start_tags.append("<").append(name) += '>';
  piece_.clear();
  restart_places(window_.place(), to_utf16(start_tags));
  if (services_.options.lenient) mender_.resume(open_names);
  open_roots_ = open_names.empty() ? 0 : std::ranges::count(open_names, open_names[0]);
  phase_ = Phase::content;
  return start_tags.size();
}

std::u16string_view Splitter::read_epilog() {
  piece_.clear();
  epilog_place_ = window_.place();
  window_.set_sparing(true);
  scan_epilog();
  return piece_;
}

void Splitter::resume_at_epilog() { restart_places(epilog_place_, u"<root/>"); }

/// Starts a text for Xerces with `lead`, which the file does not have at `place`.
void Splitter::restart_places(Place place, std::u16string_view lead) {
  places_.start_document(place);
  places_.replace(place, place, lead);
  piece_.insert(0, lead);
  piece_is_given_ = false;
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
  if (phase_ == Phase::paused) phase_ = Phase::content;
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

  while (phase_ == Phase::content && piece_.size() + index < full) {
    const std::size_t stop = next_stop(index);
    index = index <= last_tag ? std::min(stop, last_tag) : stop;
    if (index == window_.text().size()) break;
    const bool is_last = index == last_tag;
    if (window_.text()[index] == '&') {
      index = scan_reference(index, References::Context::content);
    } else {
      index = services_.options.lenient ? mend(index) : scan_markup(index);
    }
    if (is_last) break;
  }
  pass(index);
}

std::size_t Splitter::next_stop(std::size_t from) const {
  if (!rewrites_) return skim(window_.text(), from, root_);
  const std::size_t stop = find_any_markup(window_.text(), from);
  if (!services_.options.lenient) return stop;
  return std::min(window_.text().substr(0, stop).find('>', from), stop);
}

/// As `scan_markup`, for a '<' that may open nothing sound, or a '>' that may end "]]>".
std::size_t Splitter::mend(std::size_t start) {
  pass(start);
  if (window_.at(0) == '>') {
    const bool follows_brackets =
        piece_.size() >= 2 ? piece_.ends_with(u"]]") : (earlier_end_ + piece_).ends_with(u"]]");
    if (!follows_brackets) return 1;
    count(Repair::stray_markup);
    replace(1, u"&gt;");
    return 0;
  }
  std::optional<Mender::Edit> edit = is_xml_1_1_ ? with_line_feeds_in_tag(window_) : std::nullopt;
  if (!edit) edit = mender_.check();
  if (!edit) return scan_markup(0);
  apply(*edit);
  return 0;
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
  const bool is_tag = token.kind == Markup::start_tag || token.kind == Markup::empty_tag ||
                      token.kind == Markup::end_tag;
  if (!is_tag) return token.end;
  if (units_before_pause_ == 0 && !is_skipping_ && window_.text()[token.end - 1] == '>') {
    phase_ = Phase::paused;
  }
  if (token.kind == Markup::end_tag) {
    if (is_root_name(start + 2) && --open_roots_ == 0) phase_ = Phase::epilog;
    return token.end;
  }
  if (token.kind == Markup::start_tag && is_root_name(start + 1)) ++open_roots_;
  if (open_roots_ == 0) phase_ = Phase::epilog;
  return is_skipping_ ? token.end : scan_attributes(start, token);
}

std::size_t Splitter::scan_attributes(std::size_t start, const Token& tag) {
  const std::size_t name_end = skip_name(window_, start + 1);
  std::u16string name;  // kept only if the tag has to be divided
  if (tag.end - name_end > kAttributesPerTag) {
    name = window_.text().substr(start + 1, name_end - start - 1);
  }
  // Rewriting consumes text, which moves the indexes but not the distance to the window's end.
  const std::size_t after_tag = window_.text().size() - tag.end;
  const auto end = [&] { return window_.text().size() - after_tag; };
  char16_t quote = 0;
  std::size_t attributes = 0;
  for (std::size_t index = name_end; index < end();) {
    const char16_t unit = window_.text()[index++];
    if (unit == '&' && quote != 0) {
      index = scan_reference(index - 1, References::Context::attribute);
    } else if (quote == 0 && (unit == '"' || unit == '\'')) {
      quote = unit;
    } else if (unit == quote && quote != 0) {
      quote = 0;
      if (++attributes % kAttributesPerTag != 0) continue;
      pass(std::exchange(index, 0));
      replace(0, attributes == kAttributesPerTag ? u" :=''><more" : u" :=''/><more");
      ++continuations_;
    }
  }
  if (attributes < kAttributesPerTag || end() == 0 || window_.text()[end() - 1] != '>')
    return end();
  pass(end() - 1);
  replace(1, tag.kind == Markup::empty_tag ? u"></" + name + u">" : u"/>");
  return 0;
}

bool Splitter::take_continuation(std::u16string_view last_attribute) {
  if (continuations_ == 0 || last_attribute != u":") return false;
  --continuations_;
  return true;
}

std::size_t Splitter::scan_reference(std::size_t start, References::Context context) {
  replacement_.clear();
  std::size_t end = 0;
  try {
    end = references_.rewrite(start, context, replacement_);
  } catch (const UnplacedError& error) {
    pass(start);
    throw error.at(window_.name(), window_.place());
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
  window_.set_between_documents(true);
  std::size_t end = 0;
  try {
    for (std::size_t next = end_of_miscellany(0); next != end; next = end_of_miscellany(end)) {
      end = next;
    }
  } catch (const InputError& error) {
    // An unknown encoding is the next document's error, and is met again there.
    if (error.code() == ErrorCode::limit) throw;
    return pass(end);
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

void Splitter::apply(const Mender::Edit& edit) {
  const Place begin = window_.place();
  window_.replace_front(edit.count, edit.text);
  places_.replace(begin, window_.place(), edit.text);
}

void Splitter::count(Repair repair) {
  services_.tally.add(repair, [this] { return window_.location(); });
}

InputError Splitter::locate(const UnplacedError& error, Place fed) const {
  return error.at(window_.name(), places_.source_of(fed));
}

void Splitter::fail(const std::string& cause, const char* hint) const {
  throw UnplacedError(cause, hint).at(window_.name(), window_.place());
}

}  // namespace coppice::xml
