// A stretch of a root element's text, with the tokens that the `Tokenizer` found in it. Nothing
// here depends on the text before it, so any thread can make one. The `Dispatcher` turns it into
// events.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "xml/name_mask.hpp"
#include "xml/text/place_map.hpp"

namespace coppice::xml {

/// Why the scanner went no further.
enum class Halt : std::uint8_t {
  needs_text,  // the text ran out, perhaps inside a token
  needs_room,  // the buffer is too full to look ahead from the next token
  root_ended,
  bad_character,  // the next token reaches bytes that are no character of XML
  needs_xerces,   // the next token is ill-formed, or of a kind that the scanner leaves to Xerces
};

enum class TokenKind : std::uint8_t {
  start_tag,
  empty_tag,
  end_tag,        // it matches a start tag of this chunk
  outer_end_tag,  // its start tag came before this chunk
  character,      // a character reference, a predefined entity, or a line end that has a CR
  entity,
  cdata,
  comment,
  instruction,
};

/// A piece of markup. All that lies between two tokens is character data, as it stands.
struct ChunkToken {
  std::uint32_t begin;
  std::uint32_t end;
  /// A start tag's name, as its tokenizer numbers them; an outer end tag's name's size; or the
  /// character.
  std::uint32_t value;
  TokenKind kind;

  // The rest is set only for start tags and empty tags.
  std::uint16_t attributes;
  std::uint32_t first_attribute;
  /// The element's last token, if that is in this chunk.
  std::uint32_t last;
  /// The names of the element and its descendants; `kEveryNode` if it ends after this chunk.
  NameMask names;
};

struct ChunkAttribute {
  std::uint32_t name;  // as the tokenizer numbers them
  std::uint32_t name_begin;
  std::uint32_t value_begin;
  std::uint32_t value_size;
  bool is_verbatim;  // it has no reference, tab or line end
};

struct Chunk {
  /// `ByteStream::kPadding` readable bytes must follow it.
  std::string_view text;

  /// How much of the text the tokens and the character data round them cover.
  std::size_t scanned = 0;
  Extent extent;  // of that much
  Halt halt = Halt::needs_text;
  /// These two never shrink, and have unused entries at their ends.
  std::vector<ChunkToken> tokens;
  std::vector<ChunkAttribute> attributes;
  std::size_t token_count = 0;
  /// No element that starts in the chunk has as many ancestors that start in it.
  std::size_t depth_bound = 0;
  unsigned tokenizer = 0;  // whose numbers the names have
};

}  // namespace coppice::xml
