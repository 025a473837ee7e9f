#include "xml/scanner/tokenizer.hpp"

#include <algorithm>
#include <span>

#include "base/kernels/kernels.hpp"
#include "xml/markup/syntax.hpp"

// A token is read with no test for the text's end at each byte, so the code may look a little past
// `limit_`. Whatever it sees there, a token that reaches so far is not accepted.

namespace coppice::xml {
namespace {

/// The search for a repeated attribute is quadratic at worst, so a longer tag is left to Xerces.
constexpr std::size_t kMostAttributes = 256;
constexpr std::size_t kLongestUtf8 = 4;

std::string_view between(const char* begin, const char* end) { return {begin, end}; }

bool have_same_bytes(const char* left, const char* right, std::size_t size) {
  if (size > sizeof(lanes::Chars)) return std::memcmp(left, right, size) == 0;
  const std::uint32_t differences = ~lanes::bits(lanes::load(left) == lanes::load(right));
  return static_cast<std::size_t>(std::countr_zero(differences)) >= size;
}

}  // namespace

inline std::nullptr_t Tokenizer::fail(const char* at) {
  halt_ = at >= limit_ ? Halt::needs_text : Halt::needs_xerces;
  return nullptr;
}

inline const char* Tokenizer::skip_blanks(const char* at) const {
  while (at < limit_ && is_blank(*at)) ++at;
  return at;
}

inline const char* Tokenizer::add(TokenKind kind, const char* at, const char* end,
                                  std::uint32_t value) {
  ChunkToken& token = *next_token_++;
  token.begin = offset(at);
  token.end = offset(end);
  token.value = value;
  token.kind = kind;
  return end;
}

/// `at` follows the opening quote. Returns the place of the closing one.
[[gnu::always_inline]] inline const char* Tokenizer::attribute_value(const char* at, char quote,
                                                                     bool& is_verbatim,
                                                                     NameMask& names) {
  while (at < limit_) {
    const lanes::Chars chars = lanes::load(at);
    const std::uint32_t stops = lanes::bits((chars == static_cast<std::uint8_t>(quote)) |
                                            (chars == '<') | (chars == '&') | (chars < ' '));
    if (stops == 0) {
      at += sizeof chars;
      continue;
    }
    at += std::countr_zero(stops);
    if (at >= limit_ || *at == '<') break;
    if (*at == quote) return at;
    is_verbatim = false;
    if (*at == '\r' && at[1] == '&') return fail(at + 1);  // see `special_in_text`
    if (*at != '&') {
      ++at;
      continue;
    }
    const Reference reference = read_reference(between(at, limit_));
    at += reference.size;
    if (!reference.is_sound) break;
    if (reference.character == 0) names |= kNeedsContext;
  }
  return fail(at);
}

/// `at` follows the element's name. Returns the place of the '>' or '/' that follows them all.
[[gnu::always_inline]] inline const char* Tokenizer::attributes(const char* at, ChunkToken& tag,
                                                                NameMask& names) {
  std::vector<ChunkAttribute>& list = chunk_->attributes;
  if (attribute_count_ + kMostAttributes > list.size())
    list.resize(2 * list.size() + kMostAttributes);
  ChunkAttribute* const first = &list[attribute_count_];
  tag.first_attribute = static_cast<std::uint32_t>(attribute_count_);
  std::uint64_t seen = 0;  // a bit for each name's number, modulo 64
  for (std::size_t count = 0;; ++at) {
    if (*at == '>' || *at == '/') return at;
    if (!is_blank(*at)) return fail(at);
    const char* name = at + 1;
    if (static_cast<unsigned char>(*name) <= '>') {
      name = skip_blanks(name);
      if (*name == '>' || *name == '/') return name;
    }
    at = end_of_name(name, limit_);
    if (at >= limit_) return fail(at);
    const NameCache::Entry* const entry = cache_.find(between(name, at));
    if (entry == nullptr || count == kMostAttributes) return fail(name);
    const std::uint32_t number = entry->number;
    const std::uint64_t bit = std::uint64_t{1} << number % 64;
    if ((seen & bit) != 0 &&
        std::ranges::count(std::span(first, count), number, &ChunkAttribute::name) > 0) {
      return fail(name);
    }
    seen |= bit;
    names |= entry->bits & kNeedsContext;

    if (*at != '=') at = skip_blanks(at);
    if (*at != '=') return fail(at);
    if (*++at != '"') {
      at = skip_blanks(at);
      if (*at != '"' && *at != '\'') return fail(at);
    }
    const char* const value = at + 1;
    bool is_verbatim = true;
    at = attribute_value(value, *at, is_verbatim, names);
    if (at == nullptr) return nullptr;
    ChunkAttribute& added = first[count];
    added.name = number;
    added.name_begin = offset(name);
    added.value_begin = offset(value);
    added.value_size = static_cast<std::uint32_t>(at - value);
    added.is_verbatim = is_verbatim;
    tag.attributes = static_cast<std::uint16_t>(++count);
    ++attribute_count_;
  }
}

[[gnu::always_inline]] inline const char* Tokenizer::start_tag(const char* at) {
  const char* const name = at + 1;
  const char* end = end_of_name(name, limit_);
  if (end >= limit_) return fail(end);
  const NameCache::Entry* const entry = cache_.find(between(name, end));
  if (entry == nullptr) return fail(name);
  const std::uint32_t number = entry->number;
  const std::uint32_t name_size = entry->size;
  NameMask names = entry->bits;

  ChunkToken& token = *next_token_;
  token.attributes = 0;
  if (*end != '>') {
    end = attributes(end, token, names);
    if (end == nullptr) return nullptr;
    if (*end == '/') {
      if (++end >= limit_ || *end != '>') return fail(end);
      token.last = static_cast<std::uint32_t>(&token - tokens_);
      token.names = names;
      names_ |= names;
      if (outer_depth_ == 0 && next_open_ == stack_.data()) halt_ = Halt::root_ended;
      return add(TokenKind::empty_tag, at, end + 1, number);
    }
    if (end >= limit_) return fail(end);
  }
  token.names = kEveryNode;
  *next_open_++ = {&token, name, name_size, names_};
  deepest_ = std::max(deepest_, next_open_);
  names_ = names;
  return add(TokenKind::start_tag, at, end + 1, number);
}

inline const char* Tokenizer::close_element(const char* at, const char* end) {
  const Open& element = *--next_open_;
  element.token->last = static_cast<std::uint32_t>(next_token_ - tokens_);
  element.token->names = names_;
  names_ |= element.names_before;
  if (outer_depth_ == 0 && next_open_ == stack_.data()) halt_ = Halt::root_ended;
  return add(TokenKind::end_tag, at, end);
}

[[gnu::always_inline]] inline const char* Tokenizer::end_tag(const char* at) {
  if (next_open_ != stack_.data()) [[likely]] {
    const Open& element = next_open_[-1];
    const std::size_t size = element.name_size;
    if (static_cast<std::size_t>(limit_ - at) > size + 2 && at[size + 2] == '>' &&
        have_same_bytes(at + 2, element.name, size)) [[likely]] {
      return close_element(at, at + size + 3);
    }
  }
  return other_end_tag(at);
}

const char* Tokenizer::other_end_tag(const char* at) {
  const std::string_view name = between(at + 2, end_of_name(at + 2, limit_));
  const char* const end = skip_blanks(name.data() + name.size());
  if (end >= limit_ || *end != '>') return fail(end);
  if (next_open_ != stack_.data()) {
    const Open& element = next_open_[-1];
    if (name != std::string_view(element.name, element.name_size)) return fail(at);
    return close_element(at, end + 1);
  }
  if (outer_depth_ == 0) return fail(at);
  if (--outer_depth_ == 0) halt_ = Halt::root_ended;
  return add(TokenKind::outer_end_tag, at, end + 1, static_cast<std::uint32_t>(name.size()));
}

const char* Tokenizer::comment_or_cdata(const char* at) {
  constexpr std::string_view kComment = "<!--";
  constexpr std::string_view kCdata = "<![CDATA[";
  const std::string_view rest = between(at, limit_);
  const bool is_comment = rest.starts_with(kComment);
  if (!is_comment && !rest.starts_with(kCdata)) {
    return fail(kComment.starts_with(rest) || kCdata.starts_with(rest) ? limit_ : at);
  }
  const std::string_view content = rest.substr(is_comment ? kComment.size() : kCdata.size());
  const std::size_t size = kernels().find(content, is_comment ? "--" : "]]>");
  if (size == std::string_view::npos) return fail(limit_);
  const char* const last = content.data() + size + 2;
  if (last >= limit_ || *last != '>') return fail(last);
  return add(is_comment ? TokenKind::comment : TokenKind::cdata, at, last + 1);
}

const char* Tokenizer::instruction(const char* at) {
  const char* end = at + 2;
  while (end < limit_ && !is_blank(*end) && *end != '?') ++end;
  if (end >= limit_) return fail(end);
  const std::string_view target = between(at + 2, end);
  const bool is_reserved = target.size() == 3 && (target[0] | 0x20) == 'x' &&
                           (target[1] | 0x20) == 'm' && (target[2] | 0x20) == 'l';
  if (is_reserved || !is_plain_name(target)) return fail(at);
  if (*end == '?' && end[1] != '>') return fail(end + 1);
  const std::size_t size = kernels().find(between(end, limit_), "?>");
  if (size == std::string_view::npos) return fail(limit_);
  return add(TokenKind::instruction, at, end + size + 2);
}

// Xerces gets a text in which references are already replaced or dropped. That can bring a CR and
// an LF together, or "]]" and '>', so such places are left to it.
const char* Tokenizer::special_in_text(const char* at) {
  if (*at == '\r') {
    if (at + 1 >= limit_ || at[1] == '&') return fail(at + 1);
    return add(TokenKind::character, at, at + (at[1] == '\n' ? 2 : 1), '\n');
  }
  if (*at == ']') return at[1] == ']' ? fail(at + 1) : at + 1;
  const Reference reference = read_reference(between(at, limit_));
  const char* const end = at + reference.size;
  if (!reference.is_sound) return fail(end);
  if (reference.character != 0) return add(TokenKind::character, at, end, reference.character);
  if (at != text_ && at[-1] == ']') return fail(at);
  names_ |= kNeedsContext;
  return add(TokenKind::entity, at, end);
}

/// Returns whether the text is sound to its end, but for a last character that is incomplete.
bool Tokenizer::find_stops() {
  const TextKernels& kernel = kernels().text;
  const std::string_view text = chunk_->text;
  const std::size_t room = text.size() + TextKernels::kSpareStops;
  if (stops_.size() < room) stops_.resize(room);
  auto [count, allowed, is_ascii] = kernel.find_stops(text, stops_.data());
  const std::size_t sound = is_ascii ? allowed : kernel.valid_utf8(text.substr(0, allowed));
  while (count > 0 && stops_[count - 1] >= sound) --count;
  stops_[count] = static_cast<std::uint32_t>(sound);
  text_ = text.data();
  limit_ = text_ + sound;
  if (chunk_->tokens.size() <= count) chunk_->tokens.resize(count + count / 4 + 1);
  if (stack_.size() <= count) stack_.resize(count + count / 4 + 1);
  return allowed == text.size() && allowed - sound < kLongestUtf8;
}

/// Returns where it halted.
const char* Tokenizer::read_tokens() {
  const char* end = text_;
  for (const std::uint32_t* stop = stops_.data();; ++stop) {
    const char* const at = text_ + *stop;
    if (at < end) continue;  // inside the last token
    if (at == limit_) return at;
    if (*at != '<') {
      end = special_in_text(at);
    } else if (at[1] == '/') {
      end = end_tag(at);
    } else if (at[1] != '!' && at[1] != '?') {
      end = start_tag(at);
    } else {
      end = at[1] == '!' ? comment_or_cdata(at) : instruction(at);
    }
    if (end == nullptr) return at;
    if (halt_ == Halt::root_ended) return end;
  }
}

void Tokenizer::tokenize(Chunk& chunk, std::size_t depth) {
  chunk_ = &chunk;
  const bool is_sound = find_stops();
  attribute_count_ = 0;
  next_token_ = tokens_ = chunk.tokens.data();
  deepest_ = next_open_ = stack_.data();
  outer_depth_ = depth;
  halt_ = Halt::needs_text;
  const char* end = read_tokens();

  // Brackets at the end of the character data may be the start of "]]>", so they are read again.
  if (end == limit_ || *end != '<') {
    const char* const data = text_ + (next_token_ != tokens_ ? next_token_[-1].end : 0);
    for (int held = 0; held < 2 && end != data && end[-1] == ']'; ++held) --end;
  }
  chunk.scanned = offset(end);
  chunk.extent = extent_of(between(text_, end));
  chunk.halt = halt_ == Halt::needs_text && !is_sound ? Halt::bad_character : halt_;
  chunk.token_count = static_cast<std::size_t>(next_token_ - tokens_);
  chunk.depth_bound = static_cast<std::size_t>(deepest_ - stack_.data()) + 1;
  chunk.tokenizer = number_;
}

}  // namespace coppice::xml
