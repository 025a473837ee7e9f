#include "xml/documents/references.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/repair/entity_sets.hpp"
#include "xml/repair/tags.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kDeepestEntity = 64;
/// Charged for each reference inside an entity, so that a bomb of empty entities runs out too.
constexpr std::uint64_t kReferenceCost = 8;
constexpr char32_t kPastUnicode = 0x110000;

bool is_predefined(std::u16string_view name) {
  return name == u"amp" || name == u"lt" || name == u"gt" || name == u"quot" || name == u"apos";
}

void append_reference(char32_t character, std::u16string& out) {
  out += u"&#";
  for (const char digit : std::to_string(character)) out += static_cast<char16_t>(digit);
  out += ';';
}

/// 16 or more for what is no digit.
char32_t digit_value(char32_t unit) {
  if (unit >= '0' && unit <= '9') return unit - '0';
  const char32_t lower = unit | 0x20U;
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

struct CharacterReference {
  char32_t character = 0;
  std::size_t end = 0;  // 0 if the text holds none
};

CharacterReference read_character(Lookahead& text, std::size_t start) {
  if (!text.has(start, u"&#")) return {};
  const char32_t base = text.at(start + 2) == 'x' ? 16 : 10;
  const std::size_t digits = start + (base == 16 ? 3 : 2);
  std::size_t end = digits;
  char32_t character = 0;
  for (; digit_value(text.at(end)) < base; ++end) {
    character = std::min<char32_t>(character * base + digit_value(text.at(end)), kPastUnicode);
  }
  if (end == digits || text.at(end) != ';') return {};
  return {character, end + 1};
}

/// Whether a token of an entity's text is one that Xerces accepts, given the elements that are
/// `open` in that text. It keeps them up to date.
bool is_sound_in_entity(std::u16string_view markup, Markup kind,
                        std::vector<std::u16string_view>& open) {
  Lookahead text(markup);
  if (kind == Markup::comment) return with_hyphens_apart(markup) == markup;
  if (kind == Markup::instruction) return has_sound_target(text, 0);
  if (kind == Markup::start_tag) open.push_back(markup.substr(1, skip_name(text, 1) - 1));
  if (kind != Markup::end_tag) return kind == Markup::cdata || is_sound_start_tag(markup);
  const std::u16string_view name = open.back();
  open.pop_back();
  return text.has(2, name) && skip_spaces(text, 2 + name.size()) + 1 == markup.size();
}

bool is_allowed(char32_t character, bool is_xml_1_1) {
  if (character < ' ') return is_space(character) || (is_xml_1_1 && character != 0);
  return character < 0xD800 || (character >= 0xE000 && character < 0xFFFE) ||
         (character >= 0x10000 && character < kPastUnicode);
}

/// Whether a character of an entity would be read differently once it stands in the document.
bool needs_reference(char16_t unit) {
  return (unit < ' ' && unit != '\n' && unit != '\t') || unit == '"' || unit == '\'' ||
         unit == '<' || unit == '&' || unit == '>' || unit == ']' ||
         (unit >= 0x7F && unit <= 0x9F) || unit == 0x2028;
}

void append_escaped(char16_t unit, std::u16string& out) {
  if (needs_reference(unit)) return append_reference(unit, out);
  out += unit;
}

std::u16string with_plain_line_ends(std::u16string_view text, bool is_xml_1_1) {
  std::u16string plain;
  char16_t previous = 0;
  for (const char16_t unit : text) {
    const bool is_feed = unit == '\n' || (is_xml_1_1 && unit == 0x85);
    const bool ends_line = is_feed || unit == '\r' || (is_xml_1_1 && unit == 0x2028);
    if (!is_feed || previous != '\r') plain += ends_line ? u'\n' : unit;
    previous = unit;
  }
  return plain;
}

}  // namespace

void References::start_document(const Dtd& dtd, bool is_xml_1_1) {
  dtd_ = &dtd;
  is_xml_1_1_ = is_xml_1_1;
  open_entities_.clear();
  external_texts_.clear();
}

std::size_t References::rewrite(std::size_t start, Context context, std::u16string& out) {
  start_ = start;
  try {
    return rewrite(window_, start, context, out);
  } catch (const UnplacedError& error) {
    if (!options_.lenient || error.code() == ErrorCode::limit) throw;
    // An entity that cannot be expanded stays as it is written.
    open_entities_.clear();
    out.clear();
    return rewrite_bare(start, out);
  }
}

void References::count(Repair repair) {
  tally_.add(repair, [this] { return window_.location(start_); });
}

std::size_t References::rewrite(Lookahead& text, std::size_t start, Context context,
                                std::u16string& out) {
  if (text.at(start + 1) == '#') return rewrite_character(text, start, out);
  const std::size_t end = skip_name(text, start + 1);
  if (!is_name_start(text.at(start + 1)) || text.at(end) != ';') return rewrite_bare(start, out);

  const std::u16string_view name = text.text().substr(start + 1, end - start - 1);
  if (is_predefined(name)) return start;
  if (const auto found = dtd_->entities.find(name); found != dtd_->entities.end()) {
    expand(found->first, found->second, context, out);
    return end + 1;
  }
  if (!options_.lenient) throw undeclared(name);
  const std::string_view value = standard_entity(to_utf8(name));
  if (value.empty()) return rewrite_bare(start, out);
  count(Repair::html_entity);
  out.append(value.begin(), value.end());
  return end + 1;
}

std::size_t References::rewrite_character(Lookahead& text, std::size_t start, std::u16string& out) {
  const auto [character, end] = read_character(text, start);
  if (end == 0) return rewrite_bare(start, out);
  if (!options_.lenient || is_allowed(character, is_xml_1_1_)) return start;
  if (character >= 0xD800 && character < 0xDC00) {
    const auto [low, pair_end] = read_character(text, end);
    if (low >= 0xDC00 && low < 0xE000) {
      count(Repair::surrogate_pair);
      append_reference(0x10000 + ((character & 0x3FFU) << 10U | (low & 0x3FFU)), out);
      return pair_end;
    }
  }
  count(Repair::control_character);
  return end;
}

std::size_t References::rewrite_bare(std::size_t start, std::u16string& out) {
  if (!options_.lenient) {
    throw UnplacedError("a bare '&' that starts no reference",
                        "write it as &amp;, or pass --lenient to keep it as text");
  }
  count(Repair::bare_ampersand);
  out += u"&amp;";
  return start + 1;
}

UnplacedError References::undeclared(std::u16string_view name) const {
  std::string cause = formatted("the entity '&{};' is not declared", to_utf8(name));
  std::string hint = "give the DTD that declares it with --dtd FILE";
  if (!dtd_->unread.empty()) {
    cause += formatted(", and the DTD '{}' was not read", dtd_->unread);
    hint +=
        " (nothing is fetched from the network, and only --local-entities follows a path to "
        "another place)";
  }
  if (!standard_entity(to_utf8(name)).empty()) {
    hint += ", or pass --lenient to read it as in HTML and the ISO sets";
  }
  return UnplacedError(cause, hint);
}

void References::expand(std::u16string_view name, const Entity& entity, Context context,
                        std::u16string& out) {
  if (std::ranges::find(open_entities_, name) != open_entities_.end()) {
    throw ill_formed("refers to itself");
  }
  if (open_entities_.size() == kDeepestEntity) {
    throw UnplacedError(formatted("entities are nested more than {} deep", kDeepestEntity),
                        "flatten the entities in the DTD", ErrorCode::limit);
  }
  open_entities_.push_back(name);
  if (entity.is_unparsed) throw ill_formed("is unparsed data, and cannot be referred to");
  if (entity.is_external && context == Context::attribute) {
    throw ill_formed("is external, and cannot stand in an attribute");
  }
  const std::u16string_view text = entity.is_external ? external_text(name, entity) : entity.text;
  budget_.charge(text.size() + (open_entities_.size() > 1 ? kReferenceCost : 0));
  if (out.size() + text.size() > options_.limits.value_bytes)
    throw value_too_large(options_.limits);
  if (context == Context::content) {
    expand_content(text, out);
  } else {
    expand_characters(text, context, out);
  }
  open_entities_.pop_back();
}

void References::expand_content(std::u16string_view replacement, std::u16string& out) {
  Lookahead text(replacement);
  std::size_t depth = 0;
  std::vector<std::u16string_view> open;
  for (std::size_t index = 0; index < replacement.size();) {
    const std::size_t start = std::min(replacement.find('<', index), replacement.size());
    const std::u16string_view characters = replacement.substr(index, start - index);
    if (characters.find(u"]]>") != Lookahead::kNowhere) throw ill_formed("holds ']]>'");
    expand_characters(characters, Context::content, out);
    if (start == replacement.size()) break;

    const Token token = read_markup(text, start);
    const std::u16string_view markup = replacement.substr(start, token.end - start);
    if (!markup.ends_with('>') || token.kind == Markup::unfinished) {
      throw ill_formed("holds broken markup");
    }
    if (token.kind == Markup::start_tag) ++depth;
    if (token.kind == Markup::end_tag && depth-- == 0) {
      throw ill_formed("closes an element that it did not open");
    }
    // Xerces words such a fault better, but it would end the document.
    if (options_.lenient && !is_sound_in_entity(markup, token.kind, open)) {
      throw ill_formed("holds broken markup");
    }
    if (token.kind == Markup::cdata) {
      for (const char16_t unit : markup.substr(9, markup.size() - 12)) append_escaped(unit, out);
    } else if (token.kind == Markup::start_tag || token.kind == Markup::empty_tag) {
      expand_tag(markup, out);
    } else {
      out += markup;
    }
    index = token.end;
  }
  if (depth > 0) throw ill_formed("leaves an element open");
}

void References::expand_tag(std::u16string_view tag, std::u16string& out) {
  for (std::size_t open = tag.find_first_of(u"\"'"); open != Lookahead::kNowhere;
       open = tag.find_first_of(u"\"'", 1)) {
    const std::size_t close = tag.find(tag[open], open + 1);
    if (close == Lookahead::kNowhere) throw ill_formed("holds broken markup");
    out += tag.substr(0, open + 1);
    expand_characters(tag.substr(open + 1, close - open - 1), Context::attribute, out);
    tag.remove_prefix(close);
  }
  out += tag;
}

void References::expand_characters(std::u16string_view characters, Context context,
                                   std::u16string& out) {
  Lookahead text(characters);
  for (std::size_t index = 0; index < characters.size();) {
    const char16_t unit = characters[index];
    if (unit == '<') throw ill_formed("brings a '<' into an attribute");
    if (unit != '&') {
      append_escaped(context == Context::attribute && is_space(unit) ? u' ' : unit, out);
      ++index;
      continue;
    }
    std::size_t end = rewrite(text, index, context, out);
    if (end == index) {
      end = text.past(u";", index);
      out += characters.substr(index, end - index);
    }
    index = end;
  }
}

const std::u16string& References::external_text(std::u16string_view name, const Entity& entity) {
  if (const auto found = external_texts_.find(&entity); found != external_texts_.end()) {
    return found->second;
  }
  const std::string subject =
      formatted("the external entity '&{};' ({})", to_utf8(name), entity.system_id);
  if (!options_.local_entities) {
    throw UnplacedError(
        subject + " is refused",
        "if the document is trusted, pass --local-entities to let it include local files");
  }
  const std::optional<LocalFile> file = files_.open_entity(entity.system_id, entity.declared_in);
  if (!file) {
    throw UnplacedError(subject + " is not a readable local file",
                        "put a copy beside the document; nothing is fetched from the network");
  }
  budget_.credit(file->text.size());
  Lookahead text(file->text);
  std::size_t start = 0;
  if (is_declaration(text, 0)) {
    start = text.past(u"?>", 0);
    const auto [version, encoding, has_more] = read_declaration(text.text());
    if (has_more || encoding.empty() || (!version.empty() && !is_version(version))) {
      throw ill_formed("has a broken text declaration");
    }
    if (version == u"1.1" && !is_xml_1_1_) throw ill_formed("is XML 1.1, and the document is not");
  }
  const auto is_forbidden = [this](char16_t unit) {
    return unit < ' ' ? !is_space(unit)
                      : is_xml_1_1_ && unit >= 0x7F && unit <= 0x9F && unit != 0x85;
  };
  if (std::ranges::any_of(text.text(), is_forbidden)) throw ill_formed("holds a control character");
  return external_texts_[&entity] = with_plain_line_ends(text.text().substr(start), is_xml_1_1_);
}

UnplacedError References::ill_formed(std::string_view cause) const {
  return UnplacedError(formatted("the entity '&{};' {}", to_utf8(open_entities_.back()), cause),
                       "correct its declaration");
}

}  // namespace coppice::xml
