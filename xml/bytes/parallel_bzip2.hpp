// Decompresses a bzip2 file on several threads. Its blocks are independent, so each is made a
// stream of its own and given to the library. `open_decompressor` chooses this over one thread.
#pragma once

#include <cstdint>
#include <string>

#include "base/ordered_jobs.hpp"
#include "xml/bytes/codec.hpp"

namespace coppice::xml {

/// The format does not say where a block ends. Each block, and each stream's trailer, starts with a
/// mark of 48 bits at any bit's position, so the file is cut into pieces wherever one occurs. The
/// same bits may occur inside a block by chance. Such a piece fails, and is joined to the next.
class ParallelBzip2 final : public Container {
 public:
  ParallelBzip2(ByteStream& bytes, std::string name, unsigned threads);

  std::optional<Entry> next_member() override;
  std::size_t read(std::span<char> buffer) override;
  bool has_foreign_tail() const override { return !header_.empty(); }

 private:
  /// The file's bits from one mark to the next.
  struct Piece {
    enum class Kind : std::uint8_t { block, trailer, unmarked } kind = Kind::unmarked;
    std::string bytes;  // all that hold any of its bits
    std::size_t first_bit = 0;
    std::size_t end_bit = 0;
    PackedBlock block;
  };

  static void start_unpacking(Piece& piece, bool is_whole);
  Piece* next_piece();
  bool queue_piece();
  void take_block();
  void take_other(const Piece& piece);
  void enter_stream(const Piece& piece);

  ByteStream& bytes_;
  std::string name_;
  bool opened_ = false;

  // The piece that is not yet queued, which starts with the first byte of `uncut_`.
  std::string uncut_;
  std::size_t uncut_first_bit_ = 0;
  Piece::Kind uncut_kind_ = Piece::Kind::unmarked;
  std::size_t searched_bytes_ = 0;

  Piece current_;  // the block being read
  bool is_reading_block_ = false;
  bool is_damaged_ = false;
  bool is_in_stream_ = false;
  std::string header_;  // what has followed the last stream, without the padding
  std::uint32_t checksum_ = 0;
  OrderedJobs<Piece> pieces_;
};

}  // namespace coppice::xml
