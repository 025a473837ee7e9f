#include "xml/scanner/scanner.hpp"

#include <algorithm>

#include "base/kernels/kernels.hpp"
#include "xml/markup/syntax.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/scanner/long_token.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

/// A token that has not ended is scanned again when more text comes, so a longer one goes to
/// `read_long_token` or to Xerces.
constexpr std::size_t kLongestToken = std::size_t{1} << 20;
/// A first slice is as long as the last document, and this much.
constexpr std::size_t kSliceMargin = 256;
constexpr std::size_t kQueuedChunksPerThread = 4;
/// The threads fall idle each time that the buffer is used up, so it holds many chunks.
constexpr std::size_t kBufferedChunksPerThread = 16;
/// Work ahead is lost if the root ends, so each chunk queued takes this many that were read.
constexpr std::size_t kReadChunksPerQueued = 2;

}  // namespace

Scanner::Scanner(const ReadOptions& options, EventWriter& events)
    : options_(options),
      events_(events),
      dispatcher_(options, events, lookout_),
      speculation_(options.threads, kQueuedChunksPerThread * options.threads,
                   [this](Chunk& chunk, unsigned thread) {
                     tokenizers_[thread].tokenize(chunk, Tokenizer::kUnknownDepth);
                   }) {
  do tokenizers_.emplace_back(tokenizers_.size(), name_bits_);
  while (tokenizers_.size() < options.threads);
}

bool Scanner::read_prolog(std::u16string_view prolog, const std::shared_ptr<const Dtd>& dtd) {
  const NameBits* const bits = events_.handler().name_bits();
  const bool has_new_bits = bits != nullptr && *bits != name_bits_;
  if (has_new_bits) {
    name_bits_ = *bits;
    for (Tokenizer& tokenizer : tokenizers_) tokenizer.refresh_bits();
  }
  if (has_new_bits || dtd != dispatcher_.dtd()) dispatcher_.use(dtd, name_bits_);
  if (Lookahead text(prolog); is_declaration(text, 0)) {
    const std::size_t end = prolog.find('>') + 1;
    if (!is_plain_declaration(prolog.substr(0, end))) return false;
    prolog.remove_prefix(end);
  }
  return read_miscellany(prolog);
}

bool Scanner::read_miscellany(std::u16string_view text) {
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  if (text.empty()) return true;
  if (text.size() > longest_token()) return false;
  chunk_.text = encoded(text);
  tokenizers_[0].tokenize(chunk_, Tokenizer::kUnknownDepth);
  if (chunk_.scanned != chunk_.text.size() || chunk_.scanned > longest_token()) return false;

  // Only blanks may stand between the tokens, and they are no text.
  std::vector<ChunkToken> nodes;
  std::size_t done = 0;
  for (const ChunkToken& token : std::span(chunk_.tokens).first(chunk_.token_count)) {
    if (token.kind != TokenKind::comment && token.kind != TokenKind::instruction) continue;
    if (!std::ranges::all_of(chunk_.text.substr(done, token.begin - done), is_blank)) return false;
    nodes.push_back(token);
    done = token.end;
  }
  if (done != chunk_.text.size()) return false;
  dispatcher_.dispatch_outside_root(chunk_, nodes);
  return true;
}

bool Scanner::read_root(Window& window, OpenElements& open, bool is_live) {
  if (options_.lenient) lookout_.start(window, open, is_live);
  slice_ =
      std::min<std::size_t>(std::exchange(bytes_in_run_, 0) + kSliceMargin, options_.chunk_bytes);
  window.set_sparing(false);
  while (true) {
    if (ByteStream* const bytes = window.undecoded()) {
      lookout_.read_from(bytes);
      Halt halt = read_bytes(window, *bytes, is_live);
      for (; halt == Halt::needs_room; halt = read_bytes(window, *bytes, is_live)) {
        bytes->reserve(std::max(bytes->peek(0).size(), kNearBytes) + kNearBytes);
      }
      if (halt == Halt::needs_xerces &&
          read_long_token(*bytes, kLongestToken, options_.limits.value_bytes, chunk_) &&
          dispatch_bytes(window, chunk_).halt == Halt::needs_text) {
        continue;
      }
      // Under lenient reading the window repairs a bad character.
      if (halt != Halt::bad_character || !options_.lenient) return halt == Halt::root_ended;
    }
    lookout_.read_from(nullptr);
    const Halt halt = read_decoded(window);
    if (halt != Halt::needs_text) return halt == Halt::root_ended;
  }
}

/// Reads UTF-8 in place.
Halt Scanner::read_bytes(Window& window, ByteStream& bytes, bool is_live) {
  while (true) {
    if (options_.threads > 1 && bytes_in_run_ >= 2 * kReadChunksPerQueued * options_.chunk_bytes) {
      const Halt halt = read_in_parallel(window, bytes, is_live);
      if (halt != Halt::needs_text) return halt;
    }
    const std::string_view buffered = bytes.peek(0);
    chunk_.text = buffered.substr(0, slice_);
    tokenizers_[0].tokenize(chunk_, events_.depth());
    const auto [progress, halt] = dispatch_bytes(window, chunk_);
    if (halt != Halt::needs_text) return halt;
    const std::size_t left = chunk_.text.size() - progress;
    if (left > longest_token()) return Halt::needs_xerces;
    if (chunk_.text.size() < buffered.size()) {
      lengthen_slice(progress);
      continue;
    }
    if (left >= ByteStream::kCapacity / 2) bytes.reserve(2 * kLongestToken);
    if (bytes.peek(left + 1).size() == left) return Halt::needs_xerces;
  }
}

/// Each chunk is tokenized on the guess that it starts outside any markup. The guess is right if
/// the chunk before it was read to its very end. Returns when the buffer is used up.
Halt Scanner::read_in_parallel(Window& window, ByteStream& bytes, bool is_live) {
  struct Drain {
    OrderedJobs<Chunk>& jobs;
    ~Drain() { jobs.clear(); }
  } const drain{speculation_};

  if (bytes.peek(0).size() <= kLongestToken) {
    bytes.reserve(kBufferedChunksPerThread * options_.threads * options_.chunk_bytes);
  }
  std::size_t queued = 0;  // of the buffered bytes
  while (true) {
    const std::size_t most = bytes_in_run_ / (kReadChunksPerQueued * options_.chunk_bytes);
    while (!speculation_.is_full() && speculation_.size() < most &&
           queue_chunk(bytes, queued, is_live)) {
    }
    if (speculation_.size() == 0) return Halt::needs_text;
    Chunk& chunk = speculation_.front();
    if (const char* const start = bytes.peek(0).data(); start != chunk.text.data()) {
      chunk.text = {start, chunk.text.data() + chunk.text.size()};
      tokenizers_[0].tokenize(chunk, events_.depth());
    }
    const auto [progress, halt] = dispatch_bytes(window, chunk);
    if (halt != Halt::needs_text) return halt;
    if (chunk.text.size() - progress > longest_token()) return Halt::needs_xerces;
    queued -= progress;
    speculation_.pop();
  }
}

/// Queues the chunk that follows the first `queued` buffered bytes, if there is enough text for
/// one.
bool Scanner::queue_chunk(ByteStream& bytes, std::size_t& queued, bool is_live) {
  // A tokenizer looks a little past its chunk, and the next read must not be writing there.
  const std::size_t wanted = queued + options_.chunk_bytes + ByteStream::kPadding;
  while (bytes.peek(0).size() < wanted && (!is_live || bytes.is_ready()) &&
         bytes.read_ahead(options_.chunk_bytes)) {
  }
  std::string_view text = bytes.peek(0).substr(0, wanted).substr(queued);
  if (text.size() <= ByteStream::kPadding + options_.chunk_bytes / 8) return false;
  text.remove_suffix(ByteStream::kPadding);
  // Outside comments, CDATA and instructions, every '<' starts a token.
  if (const void* const last = ::memrchr(text.data() + 1, '<', text.size() - 1)) {
    text = {text.data(), static_cast<const char*>(last)};
  }
  speculation_.next().text = text;
  speculation_.push();
  queued += text.size();
  return true;
}

Dispatcher::Progress Scanner::dispatch_bytes(Window& window, const Chunk& chunk) {
  const Dispatcher::Progress progress = dispatcher_.dispatch(chunk);
  window.consume_bytes(progress.bytes, progress.bytes == chunk.scanned
                                           ? chunk.extent
                                           : extent_of(chunk.text.substr(0, progress.bytes)));
  bytes_in_run_ += progress.bytes;
  return progress;
}

/// Reads text that the window has decoded or repaired, until it has made some progress.
Halt Scanner::read_decoded(Window& window) {
  while (true) {
    std::u16string_view units = window.text().substr(0, slice_);
    const bool is_all = units.size() == window.text().size();
    if (!units.empty() && is_high_surrogate(units.back())) units.remove_suffix(1);
    chunk_.text = encoded(units);
    tokenizers_[0].tokenize(chunk_, events_.depth());
    const auto [progress, halt] = dispatcher_.dispatch(chunk_);
    window.consume(kernels().text.measure(chunk_.text.substr(0, progress)).utf16_units);
    bytes_in_run_ += progress;
    if (halt != Halt::needs_text) return halt;
    if (!is_all) lengthen_slice(progress);
    if (progress > 0) return halt;
    if (chunk_.text.size() > longest_token() || (is_all && !window.grow())) {
      return Halt::needs_xerces;
    }
  }
}

std::string_view Scanner::encoded(std::u16string_view text) {
  const std::size_t room = text.size() * kBytesPerUnit + ByteStream::kPadding;
  if (encoded_.size() < room) encoded_.resize(room);
  return {encoded_.data(), encode_utf8(text, encoded_.data())};
}

/// Slices double up to a chunk's size, and beyond it only for a token that needs more.
void Scanner::lengthen_slice(std::size_t progress) {
  slice_ = progress == 0 ? 2 * slice_ : std::min<std::size_t>(2 * slice_, options_.chunk_bytes);
}

std::vector<std::string> Scanner::names() const {
  std::vector<std::string> all;
  for (const Tokenizer& tokenizer : tokenizers_) {
    all.insert(all.end(), tokenizer.names().begin(), tokenizer.names().end());
  }
  return all;
}

std::size_t Scanner::longest_token() const {
  return std::min<std::uint64_t>(kLongestToken, options_.limits.value_bytes);
}

}  // namespace coppice::xml
