// The part of the scanner that runs on every core. It checks all of well-formedness that a chunk
// can show without its ancestors, and lists the chunk's tokens for the `Dispatcher`.
#pragma once

#include <cstdint>
#include <vector>

#include "xml/scanner/chunk.hpp"
#include "xml/scanner/name_cache.hpp"

namespace coppice::xml {

/// Works in two passes, as simdjson does. A vector kernel checks the characters and finds where
/// markup may start, and a loop then reads the markup at those positions. It never reports a fault:
/// it halts in front of any token that it is not sure of.
class alignas(64) Tokenizer {
 public:
  /// For a chunk whose place in its document is not known.
  static constexpr std::size_t kUnknownDepth = SIZE_MAX / 2;

  Tokenizer(unsigned number, const NameBits& bits) : number_(number), cache_(bits) {}

  /// For when `bits` has changed.
  void refresh_bits() { cache_.refresh_bits(); }
  const std::vector<std::string>& names() const { return cache_.names(); }

  /// Reads `chunk.text`, which is taken to start outside any markup and inside `depth` elements,
  /// and fills in the rest of `chunk`. It halts where the last of those elements ends.
  void tokenize(Chunk& chunk, std::size_t depth);

 private:
  /// An element that started in this chunk and has not ended.
  struct Open {
    ChunkToken* token;
    const char* name;
    std::uint32_t name_size;
    NameMask names_before;  // `names_` at its start
  };

  bool find_stops();
  const char* read_tokens();

  // Each of these reads the token at `at` and returns its end. Otherwise it sets `halt_`, and
  // returns null.
  const char* start_tag(const char* at);
  const char* end_tag(const char* at);
  const char* other_end_tag(const char* at);
  const char* comment_or_cdata(const char* at);
  const char* instruction(const char* at);
  const char* special_in_text(const char* at);

  const char* attributes(const char* at, ChunkToken& tag, NameMask& names);
  const char* attribute_value(const char* at, char quote, bool& is_verbatim, NameMask& names);
  const char* close_element(const char* at, const char* end);
  const char* skip_blanks(const char* at) const;
  const char* add(TokenKind kind, const char* at, const char* end, std::uint32_t value = 0);
  std::nullptr_t fail(const char* at);
  std::uint32_t offset(const char* at) const { return static_cast<std::uint32_t>(at - text_); }

  unsigned number_;
  NameCache cache_;
  std::vector<std::uint32_t> stops_;
  std::vector<Open> stack_;

  // The chunk in hand.
  Chunk* chunk_ = nullptr;
  const char* text_ = nullptr;
  const char* limit_ = nullptr;  // the end of its sound characters
  ChunkToken* tokens_ = nullptr;
  ChunkToken* next_token_ = nullptr;
  std::size_t attribute_count_ = 0;
  Open* next_open_ = nullptr;
  Open* deepest_ = nullptr;
  std::size_t outer_depth_ = 0;  // of the elements that started before it, those still open
  NameMask names_ = 0;           // those met since the innermost open element started
  Halt halt_ = Halt::needs_text;
};

}  // namespace coppice::xml
