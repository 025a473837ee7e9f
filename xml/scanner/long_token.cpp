#include "xml/scanner/long_token.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "base/kernels/kernels.hpp"

namespace coppice::xml {
namespace {

/// The offset just past the first `closing` from `from` on, if that is at most `longest`.
std::optional<std::uint64_t> find_ahead(ByteStream& bytes, std::string_view closing,
                                        std::uint64_t from, std::uint64_t longest) {
  std::string block(ByteStream::kCapacity, '\0');
  // The end of each block is kept in front of the next, in case `closing` lies across them.
  for (std::size_t kept = 0; from <= longest;) {
    const std::size_t count = bytes.peek_at(from, std::span(block).subspan(kept)).value_or(0);
    if (count == 0) break;
    const std::string_view text(block.data(), kept + count);
    if (const std::size_t found = kernels().find(text, closing); found != std::string_view::npos) {
      return from - kept + found + closing.size();
    }
    from += count;
    kept = std::min(text.size(), closing.size() - 1);
    std::copy(text.end() - kept, text.end(), block.begin());
  }
  return std::nullopt;
}

bool has_only_characters(std::string_view text) {
  const TextKernels& kernel = kernels().text;
  if (kernel.valid_utf8(text) != text.size()) return false;
  std::vector<std::uint32_t> stops(ByteStream::kCapacity + TextKernels::kSpareStops);
  while (!text.empty()) {
    std::size_t size = std::min(text.size(), ByteStream::kCapacity);
    while (size < text.size() && (text[size] & 0xC0) == 0x80) --size;
    const auto [count, allowed, is_ascii] = kernel.find_stops(text.substr(0, size), stops.data());
    if (allowed != size) return false;
    text.remove_prefix(size);
  }
  return true;
}

}  // namespace

bool read_long_token(ByteStream& bytes, std::size_t shortest, std::uint64_t longest, Chunk& chunk) {
  const bool is_comment = bytes.peek(0).starts_with("<!--");
  if (bytes.peek(0).size() <= shortest || (!is_comment && !bytes.peek(0).starts_with("<![CDATA[")))
    return false;
  longest = std::min<std::uint64_t>(longest, UINT32_MAX);
  // The first "--" of a comment must be its end.
  const std::optional<std::uint64_t> found =
      find_ahead(bytes, is_comment ? "--" : "]]>", 4, longest);
  const std::uint64_t size = found.value_or(0) + (is_comment ? 1 : 0);
  if (size <= shortest || size > longest) return false;

  bytes.reserve(size);
  const std::string_view text = bytes.peek(size).substr(0, size);
  if (text.size() < size || text.back() != '>' || !has_only_characters(text)) return false;
  chunk = {.text = text, .scanned = size, .extent = extent_of(text), .token_count = 1};
  chunk.tokens.push_back({.begin = 0,
                          .end = static_cast<std::uint32_t>(size),
                          .kind = is_comment ? TokenKind::comment : TokenKind::cdata});
  return true;
}

}  // namespace coppice::xml
