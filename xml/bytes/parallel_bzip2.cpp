#include "xml/bytes/parallel_bzip2.hpp"

#include <array>
#include <bit>
#include <utility>

namespace coppice::xml {
namespace {

constexpr std::uint64_t kBlockMark = 0x314159265359;
constexpr std::uint64_t kTrailerMark = 0x177245385090;
constexpr std::size_t kMarkBits = 48;
/// Either mark is followed by a checksum.
constexpr std::size_t kChecksumBits = 32;
constexpr std::size_t kLeadBits = kMarkBits + kChecksumBits;
/// A block has at most 900,000 symbols of at most 20 bits.
constexpr std::size_t kLongestBlock = std::size_t{3} << 20;
/// A block is joined to so many further pieces before it counts as damaged.
constexpr int kMostJoins = 8;
constexpr const char* kBadBzip2 = "bad bzip2 data";

/// The `count` bits from `first` on, up to 56 of them. Those past the end are zeros.
std::uint64_t bits_at(std::string_view bytes, std::size_t first, std::size_t count) {
  std::uint64_t word = 0;
  for (std::size_t index = first / 8; index < first / 8 + sizeof word; ++index) {
    word = word << 8U | (index < bytes.size() ? static_cast<unsigned char>(bytes[index]) : 0U);
  }
  return word << first % 8 >> (64 - count);
}

/// The first bit of the first whole mark that starts at or after the bit `from`, or `npos`.
std::size_t find_mark(std::string_view bytes, std::size_t from) {
  // A mark's second byte in the file has one of only 16 values.
  static constexpr auto kMayBeSecond = [] {
    std::array<bool, 256> table{};
    for (unsigned shift = 0; shift < 8; ++shift) {
      for (const std::uint64_t mark : {kBlockMark, kTrailerMark}) {
        table[mark >> (32 + shift) & 0xFFU] = true;
      }
    }
    return table;
  }();
  for (std::size_t index = from / 8; index + 1 < bytes.size(); ++index) {
    if (!kMayBeSecond[static_cast<unsigned char>(bytes[index + 1])]) continue;
    const std::uint64_t word = bits_at(bytes, 8 * index, kMarkBits + 8);
    for (std::size_t shift = 0; shift < 8; ++shift) {
      const std::uint64_t found = word << (8 + shift) >> 16U;
      const std::size_t bit = 8 * index + shift;
      if ((found == kBlockMark || found == kTrailerMark) && bit >= from &&
          bit + kMarkBits <= 8 * bytes.size()) {
        return bit;
      }
    }
  }
  return std::string_view::npos;
}

/// Writes `count` bits after the first `size` bits of `out`.
void append_bits(std::uint64_t bits, std::size_t count, std::string& out, std::size_t& size) {
  for (; count > 0; --count, ++size) {
    if (size % 8 == 0) out += '\0';
    out.back() = static_cast<char>(out.back() | (bits >> (count - 1) & 1U) << (7 - size % 8));
  }
}

}  // namespace

ParallelBzip2::ParallelBzip2(ByteStream& bytes, std::string name, unsigned threads)
    : bytes_(bytes),
      name_(std::move(name)),
      pieces_(threads, 3 * threads, [](Piece& piece, unsigned /*thread*/) {
        if (piece.kind == Piece::Kind::block) start_unpacking(piece, true);
      }) {}

std::optional<Container::Entry> ParallelBzip2::next_member() {
  if (std::exchange(opened_, true)) return std::nullopt;
  return Entry();
}

/// Puts a header in front of the block and, if it `is_whole`, a trailer after it.
void ParallelBzip2::start_unpacking(Piece& piece, bool is_whole) {
  std::string stream = "BZh9";
  const std::size_t shift = piece.first_bit;
  const std::size_t whole_bytes = (piece.end_bit - shift) / 8;
  const auto* const bytes = reinterpret_cast<const unsigned char*>(piece.bytes.c_str());
  for (std::size_t index = 0; index < whole_bytes; ++index) {
    stream += static_cast<char>(bytes[index] << shift | bytes[index + 1] >> (8 - shift));
  }
  std::size_t size = 0;
  if (const std::size_t rest = (piece.end_bit - shift) % 8; rest > 0) {
    append_bits(bits_at(piece.bytes, piece.end_bit - rest, rest), rest, stream, size);
  }
  if (is_whole) {
    append_bits(kTrailerMark, kMarkBits, stream, size);
    append_bits(bits_at(piece.bytes, shift + kMarkBits, kChecksumBits), kChecksumBits, stream,
                size);
  }
  piece.block.reset(Packing::bzip2, std::move(stream));
  piece.block.unpack();
}

bool ParallelBzip2::queue_piece() {
  const bool is_marked = uncut_kind_ != Piece::Kind::unmarked;
  const std::size_t earliest = is_marked ? uncut_first_bit_ + kLeadBits : 0;
  std::size_t mark = 0;
  std::size_t end = 0;
  while (true) {
    end = mark = find_mark(uncut_, std::max(earliest, 8 * searched_bytes_));
    if (mark != std::string_view::npos) break;
    searched_bytes_ = uncut_.size() - std::min(uncut_.size(), kMarkBits / 8);
    end = 8 * searched_bytes_;
    if (uncut_.size() > kLongestBlock) break;
    // A failure of the source waits until all that came before it has been read.
    bytes_.reserve(ByteStream::kCapacity);
    end = 8 * uncut_.size();
    if (bytes_.peek(0).empty() && !bytes_.read_ahead(ByteStream::kCapacity)) break;
    uncut_ += bytes_.take();
  }
  if (uncut_.empty()) return false;

  Piece& piece = pieces_.next();
  piece.kind = std::exchange(uncut_kind_, Piece::Kind::unmarked);
  piece.bytes.assign(uncut_, 0, (end + 7) / 8);
  piece.first_bit = std::exchange(uncut_first_bit_, end % 8);
  piece.end_bit = end;
  pieces_.push();
  if (mark != std::string_view::npos) {
    const bool is_block = bits_at(uncut_, mark, kMarkBits) == kBlockMark;
    uncut_kind_ = is_block ? Piece::Kind::block : Piece::Kind::trailer;
  }
  uncut_.erase(0, end / 8);
  searched_bytes_ = 0;
  return true;
}

ParallelBzip2::Piece* ParallelBzip2::next_piece() {
  while (!pieces_.is_full() && queue_piece()) {
  }
  return pieces_.size() > 0 ? &pieces_.front() : nullptr;
}

std::size_t ParallelBzip2::read(std::span<char> buffer) {
  while (true) {
    if (is_reading_block_) {
      if (const std::size_t count = current_.block.read(buffer)) return count;
      if (is_damaged_ || current_.block.has_failed()) {
        const bool is_cut = current_.block.damage() == nullptr && next_piece() == nullptr;
        if (is_cut) bytes_.peek();  // throws the source's own failure
        throw damaged_container(name_, is_cut ? kUnexpectedEnd : kBadBzip2);
      }
      is_reading_block_ = false;
    }
    Piece* const piece = next_piece();
    if (piece == nullptr) {
      bytes_.peek();
      if (is_in_stream_ || (!header_.empty() && !is_foreign_tail(Packing::bzip2, header_))) {
        throw damaged_container(name_, kUnexpectedEnd);
      }
      return 0;
    }
    if (piece->kind == Piece::Kind::block) {
      enter_stream(*piece);
      std::swap(current_, *piece);
      pieces_.pop();
      take_block();
    } else {
      take_other(*piece);
      pieces_.pop();
    }
  }
}

void ParallelBzip2::take_block() {
  for (int joins = 0; current_.block.has_failed(); ++joins) {
    const Piece* const next = joins < kMostJoins ? next_piece() : nullptr;
    if (next == nullptr) {
      // It is damaged or cut short. This gives as much of it as one thread would.
      start_unpacking(current_, false);
      is_damaged_ = true;
      break;
    }
    current_.bytes.resize(current_.end_bit / 8);
    current_.end_bit = 8 * current_.bytes.size() + next->end_bit;
    current_.bytes += next->bytes;
    pieces_.pop();
    start_unpacking(current_, true);
  }
  checksum_ =
      std::rotl(checksum_, 1) ^ static_cast<std::uint32_t>(bits_at(
                                    current_.bytes, current_.first_bit + kMarkBits, kChecksumBits));
  is_reading_block_ = true;
}

/// Takes a trailer, and what lies between streams.
void ParallelBzip2::take_other(const Piece& piece) {
  std::string_view rest = piece.bytes;
  if (piece.kind == Piece::Kind::trailer) {
    enter_stream(piece);
    if (piece.end_bit < piece.first_bit + kLeadBits) throw damaged_container(name_, kUnexpectedEnd);
    if (bits_at(rest, piece.first_bit + kMarkBits, kChecksumBits) != checksum_) {
      throw damaged_container(name_, kBadBzip2);
    }
    is_in_stream_ = false;
    rest.remove_prefix((piece.first_bit + kLeadBits + 7) / 8);
  }
  if (header_.empty())
    rest.remove_prefix(std::min(rest.find_first_not_of(kStreamPadding), rest.size()));
  header_ += rest;
  if (header_.size() >= ByteStream::kCapacity) throw damaged_container(name_, kBadBzip2);
}

/// Checks the header, if the piece is the first of its stream.
void ParallelBzip2::enter_stream(const Piece& piece) {
  if (is_in_stream_) return;
  if (header_.size() != 4 || !header_.starts_with("BZh") || header_[3] < '1' || header_[3] > '9' ||
      piece.first_bit != 0) {
    throw damaged_container(name_, kBadBzip2);
  }
  header_.clear();
  is_in_stream_ = true;
  checksum_ = 0;
}

}  // namespace coppice::xml
