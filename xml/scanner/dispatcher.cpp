#include "xml/scanner/dispatcher.hpp"

#include <algorithm>
#include <array>

#include "base/kernels/kernels.hpp"
#include "xml/markup/syntax.hpp"
#include "xml/scanner/name_cache.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

void append_character(char32_t character, std::string& out) {
  if (character < 0x80) return out.push_back(static_cast<char>(character));
  const bool is_pair = character > 0xFFFF;
  const std::array units{static_cast<char16_t>(is_pair ? 0xD7C0 + (character >> 10U) : character),
                         static_cast<char16_t>(0xDC00U | (character & 0x3FFU))};
  std::array<char, 2 * kBytesPerUnit> bytes{};
  out.append(bytes.data(), encode_utf8({units.data(), is_pair ? 2U : 1U}, bytes.data()));
}

/// The elements whose attribute rules can make a document fail: by a namespace, or by the limit on
/// expansion. Defaults that are short beside their tags cannot reach that limit without entities.
NameMask elements_to_check(const Dtd& dtd, const NameBits& bits, std::uint64_t expansion_ratio) {
  NameMask names = 0;
  for (const auto& [element, rules] : dtd.attributes) {
    std::uint64_t produced = 0;
    bool has_namespaces = false;
    for (const AttributeRule& rule : rules) {
      if (rule.default_value) produced += rule.default_value->size() + 1;
      has_namespaces =
          has_namespaces || rule.name == u"xmlns" || rule.name.find(':') != std::u16string::npos;
    }
    const std::uint64_t harmless =
        dtd.entities.empty() ? expansion_ratio * (element.size() + std::size("</>") - 1) : 0;
    if (has_namespaces || produced > harmless) {
      names |= bits.of(to_utf8(element.substr(element.find(':') + 1)));
    }
  }
  return names;
}

}  // namespace

void Dispatcher::use(const std::shared_ptr<const Dtd>& dtd, const NameBits& bits) {
  dtd_ = dtd;
  always_visited_ = kNeedsContext | elements_to_check(*dtd, bits, options_.limits.expansion_ratio);
}

[[gnu::always_inline]] inline Spelling& Dispatcher::spelling(std::uint32_t number,
                                                             std::size_t begin) {
  const std::vector<Spelling*>& known = *chunk_spellings_;
  return number < known.size() && known[number] != nullptr ? *known[number]
                                                           : look_up(number, begin);
}

Spelling& Dispatcher::look_up(std::uint32_t number, std::size_t begin) {
  std::vector<Spelling*>& known = *chunk_spellings_;
  if (number >= known.size()) known.resize(std::size_t{number} + 1);
  const std::string_view rest = chunk_->text.substr(begin);
  known[number] =
      &events_.spelling({rest.data(), end_of_name(rest.data(), rest.data() + rest.size())});
  return *known[number];
}

[[gnu::always_inline]] inline bool Dispatcher::text(std::string_view piece) {
  if (!events_.count_text(piece.size())) return false;
  Handler& handler = events_.handler();
  if (handler.wanted_names() == kEveryNode) handler.text(piece);
  return true;
}

bool Dispatcher::start_tag(const ChunkToken& tag) {
  std::size_t rewritten = 0;
  std::size_t bytes = tag.end - tag.begin;
  try {
    events_.begin_tag();
    for (std::size_t index = 0; index < tag.attributes; ++index) {
      const ChunkAttribute& attribute = chunk_->attributes[tag.first_attribute + index];
      std::string_view value(chunk_->text.data() + attribute.value_begin, attribute.value_size);
      if (!attribute.is_verbatim) {
        if (rewritten == values_.size()) values_.emplace_back();
        if (!normalize_value(value, values_[rewritten])) return false;
        value = values_[rewritten++];
        bytes += value.size();
        if (bytes > options_.limits.value_bytes) return false;
      }
      events_.add_attribute(spelling(attribute.name, attribute.name_begin), value);
    }
    events_.start_element(spelling(tag.value, tag.begin + 1));
  } catch (const UnplacedError&) {
    return false;  // Xerces meets the fault again, and knows its place
  }
  return true;
}

[[gnu::always_inline]] inline bool Dispatcher::visit(const ChunkToken& token) {
  if (token.kind == TokenKind::end_tag) {
    events_.end_element();
    return true;
  }
  if (token.kind > TokenKind::end_tag) return other_token(token);
  tag_begin_ = token.begin;
  const bool is_bare =
      token.attributes == 0 && events_.start_bare_element(spelling(token.value, token.begin + 1));
  if (!is_bare && !start_tag(token)) return false;
  if (token.kind == TokenKind::empty_tag) events_.end_element();
  return true;
}

Dispatcher::Progress Dispatcher::dispatch(const Chunk& chunk) {
  chunk_ = &chunk;
  counted_bytes_ = 0;
  counted_lines_ = 0;
  if (chunk.tokenizer >= spellings_.size()) spellings_.resize(chunk.tokenizer + 1);
  chunk_spellings_ = &spellings_[chunk.tokenizer];
  Handler& handler = events_.handler();
  // A subtree is left out only if nothing in the chunk can pass a limit.
  const bool is_within_limits = chunk.scanned <= options_.limits.value_bytes &&
                                events_.depth() + chunk.depth_bound <= options_.limits.depth;
  const NameMask visited = is_within_limits ? always_visited_ : kEveryNode;

  const std::uint64_t longest = options_.limits.value_bytes;
  const char* const source = chunk.text.data();
  const ChunkToken* const tokens = chunk.tokens.data();
  std::size_t done = 0;
  std::size_t watched_depth = lookout_.watched_depth();
  for (const ChunkToken *next = tokens, *end = tokens + chunk.token_count; next != end; ++next) {
    if (next->begin != done && !text({source + done, source + next->begin})) {
      return {done, Halt::needs_xerces};
    }
    const bool is_watched = events_.depth() < watched_depth && next->kind <= TokenKind::empty_tag;
    if (is_watched) {
      const Spelling& name = spelling(next->value, next->begin + 1);
      if (const std::optional<Halt> halt = lookout_.admit(chunk, *next, name, events_.depth())) {
        return {next->begin, *halt};
      }
      watched_depth = lookout_.watched_depth();
    }
    if (next->kind <= TokenKind::empty_tag &&
        (next->names & (handler.wanted_names() | visited)) == 0 && events_.depth() > 0) {
      next = tokens + next->last;
      events_.end_text();
      handler.skipped(next->end - done);
    } else if (next->end - next->begin > longest || !visit(*next)) {
      if (is_watched) lookout_.retract();
      return {next->begin, Halt::needs_xerces};
    } else if (events_.depth() == 0) {
      return {next->end, Halt::root_ended};
    }
    done = next->end;
  }
  if (chunk.scanned != done && !text({source + done, source + chunk.scanned})) {
    return {done, Halt::needs_xerces};
  }
  return {chunk.scanned, chunk.halt};
}

std::uint64_t Dispatcher::lines_before_tag() {
  const std::size_t from = std::exchange(counted_bytes_, tag_begin_);
  return counted_lines_ +=
         kernels().text.measure(chunk_->text.substr(from, tag_begin_ - from)).line_ends;
}

void Dispatcher::dispatch_outside_root(const Chunk& chunk, std::span<const ChunkToken> tokens) {
  chunk_ = &chunk;
  for (const ChunkToken& token : tokens) other_token(token);
}

bool Dispatcher::other_token(const ChunkToken& token) {
  const std::string_view written = chunk_->text.substr(token.begin, token.end - token.begin);
  const auto inside = [&](std::string_view opening, std::string_view closing) {
    return with_line_feeds(
        written.substr(opening.size(), written.size() - opening.size() - closing.size()));
  };
  replacement_.clear();
  switch (token.kind) {
    case TokenKind::outer_end_tag:
      if (written.substr(2, token.value) != events_.open_elements().back()->qualified) return false;
      events_.end_element();
      return true;
    case TokenKind::character:
      append_character(token.value, replacement_);
      return text(replacement_);
    case TokenKind::entity:
      return append_entity(written, replacement_) && (replacement_.empty() || text(replacement_));
    case TokenKind::cdata: {
      const std::string_view content = inside("<![CDATA[", "]]>");
      return content.empty() || text(content);
    }
    case TokenKind::comment:
      events_.end_text();
      events_.handler().comment(inside("<!--", "-->"));
      return true;
    default: {
      const std::string_view content = inside("<?", "?>");
      const std::string_view target = content.substr(0, content.find_first_of(" \t\n"));
      const std::size_t data = content.find_first_not_of(" \t\n", target.size());
      events_.end_text();
      events_.handler().processing_instruction(target,
                                               content.substr(std::min(data, content.size())));
      return true;
    }
  }
}

std::string_view Dispatcher::with_line_feeds(std::string_view written) {
  if (written.find('\r') == std::string_view::npos) return written;
  char previous = 0;
  for (const char byte : written) {
    if (byte != '\n' || previous != '\r') replacement_ += byte == '\r' ? '\n' : byte;
    previous = byte;
  }
  return replacement_;
}

bool Dispatcher::normalize_value(std::string_view written, std::string& value) {
  value.clear();
  while (!written.empty()) {
    const auto special =
        std::ranges::find_if(written, [](unsigned char byte) { return byte < ' ' || byte == '&'; });
    value.append(written.begin(), special);
    written = {special, written.end()};
    if (written.empty()) break;
    if (written[0] != '&') {
      value += ' ';
      written.remove_prefix(written.starts_with("\r\n") ? 2 : 1);
      continue;
    }
    const Reference reference = read_reference(written);
    if (reference.character != 0) {
      append_character(reference.character, value);
    } else {
      const auto start = static_cast<std::ptrdiff_t>(value.size());
      if (!append_entity(written.substr(0, reference.size), value)) return false;
      std::replace_if(value.begin() + start, value.end(), is_blank, ' ');
    }
    written.remove_prefix(reference.size);
  }
  return true;
}

/// Expands an entity that is plain text. One with markup or further references is left to Xerces.
bool Dispatcher::append_entity(std::string_view reference, std::string& out) {
  const auto found = dtd_->entities.find(to_utf16(reference.substr(1, reference.size() - 2)));
  if (found == dtd_->entities.end()) return false;
  const Entity& entity = found->second;
  if (entity.is_external || entity.is_unparsed ||
      entity.text.find_first_of(u"<&") != std::u16string::npos ||
      entity.text.find(u"]]>") != std::u16string::npos ||
      out.size() + entity.text.size() > options_.limits.value_bytes) {
    return false;
  }
  try {
    events_.budget().charge(entity.text.size());
  } catch (const UnplacedError&) {
    return false;
  }
  out += to_utf8(entity.text);
  return true;
}

}  // namespace coppice::xml
