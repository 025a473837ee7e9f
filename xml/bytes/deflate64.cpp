#include "xml/bytes/deflate64.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "xml/bytes/container.hpp"

namespace coppice::xml {
namespace {

constexpr const char* kBadDeflate64 = "bad Deflate64 data";
constexpr std::size_t kHistoryBytes = std::size_t{64} << 10;
constexpr unsigned kEndOfBlock = 256;
constexpr unsigned kLastLength = 285;

/// A Huffman code, as a table that is indexed by the next bits of the stream.
struct HuffmanCode {
  struct Symbol {
    std::uint16_t value = 0;
    std::uint8_t bits = 0;  // 0 where no symbol has this code
  };

  /// False if the lengths ask for more codes than there are.
  bool assign(std::span<const std::uint8_t> lengths) {
    longest = std::ranges::max(lengths);
    table.assign(std::size_t{1} << longest, {});
    unsigned code = 0;
    for (std::uint8_t bits = 1; bits <= longest; ++bits, code <<= 1U) {
      for (std::size_t value = 0; value < lengths.size(); ++value) {
        if (lengths[value] != bits) continue;
        if (code >> bits != 0) return false;
        std::size_t index = 0;  // the stream has a code's highest bit first
        for (unsigned bit = 0; bit < bits; ++bit) index = index << 1U | (code >> bit & 1U);
        for (; index < table.size(); index += std::size_t{1} << bits) {
          table[index] = {static_cast<std::uint16_t>(value), bits};
        }
        ++code;
      }
    }
    return true;
  }

  std::uint8_t longest = 0;
  std::vector<Symbol> table;
};

class Deflate64 final : public ByteSource {
 public:
  Deflate64(ByteStream& packed, std::string name) : packed_(packed), name_(std::move(name)) {}

  std::size_t read(std::span<char> buffer) override {
    std::size_t size = 0;
    const auto put = [&](char byte) {
      buffer[size++] = history_[produced_++ % kHistoryBytes] = byte;
    };
    while (size < buffer.size()) {
      if (match_left_ > 0) {
        for (; match_left_ > 0 && size < buffer.size(); --match_left_) {
          put(history_[(produced_ - distance_) % kHistoryBytes]);
        }
      } else if (stored_left_ > 0) {
        --stored_left_;
        put(static_cast<char>(take(8)));
      } else if (!is_in_codes_) {
        if (is_last_block_) break;
        start_block();
      } else if (const unsigned symbol = decode(literals_); symbol < kEndOfBlock) {
        put(static_cast<char>(symbol));
      } else if (symbol == kEndOfBlock) {
        is_in_codes_ = false;
      } else {
        start_match(symbol);
      }
    }
    return size;
  }

 private:
  void require(bool is_sound, const char* cause = kBadDeflate64) const {
    if (!is_sound) throw damaged_container(name_, cause);
  }

  /// The next bits, with zeros past the end.
  unsigned look(unsigned count) {
    while (bit_count_ < count) {
      if (input_.empty()) input_ = packed_.take();
      if (input_.empty()) break;
      bits_ |= std::uint64_t{static_cast<unsigned char>(input_[0])} << bit_count_;
      input_.remove_prefix(1);
      bit_count_ += 8;
    }
    return static_cast<unsigned>(bits_ & ((1U << count) - 1));
  }

  unsigned take(unsigned count) {
    const unsigned value = look(count);
    require(count <= bit_count_, kUnexpectedEnd);
    bits_ >>= count;
    bit_count_ -= count;
    return value;
  }

  unsigned decode(const HuffmanCode& code) {
    const HuffmanCode::Symbol symbol = code.table[look(code.longest)];
    require(symbol.bits > 0);
    take(symbol.bits);
    return symbol.value;
  }

  /// Lengths and distances are coded alike: `group` codes for each number of extra bits, after
  /// twice as many that have none.
  unsigned take_number(unsigned code, unsigned group) {
    if (code < 2 * group) return code;
    const unsigned extra_bits = code / group - 1;
    return ((group + code % group) << extra_bits) + take(extra_bits);
  }

  void start_match(unsigned symbol) {
    require(symbol <= kLastLength);
    match_left_ = 3 + (symbol == kLastLength ? take(16) : take_number(symbol - kEndOfBlock - 1, 4));
    distance_ = 1 + take_number(decode(distances_), 2);
    require(distance_ <= produced_);
  }

  void start_block() {
    is_last_block_ = take(1) != 0;
    const unsigned kind = take(2);
    require(kind < 3);
    if (kind == 0) {
      take(bit_count_ % 8);
      stored_left_ = take(16);
      return require((stored_left_ ^ take(16)) == 0xFFFF);
    }
    std::vector<std::uint8_t> lengths;
    std::size_t literal_count = 288;
    if (kind == 1) {
      for (const auto& [end, bits] : {std::pair(144, 8), {256, 9}, {280, 7}, {288, 8}, {320, 5}}) {
        lengths.resize(static_cast<std::size_t>(end), static_cast<std::uint8_t>(bits));
      }
    } else {
      literal_count = 257 + take(5);
      lengths = read_lengths(literal_count + 1 + take(5));
    }
    require(literals_.assign(std::span(lengths).first(literal_count)) &&
            distances_.assign(std::span(lengths).subspan(literal_count)));
    is_in_codes_ = true;
  }

  /// The lengths of a block's two codes, which are themselves in a Huffman code.
  std::vector<std::uint8_t> read_lengths(std::size_t count) {
    static constexpr auto kOrder = std::to_array<std::uint8_t>(
        {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15});
    std::array<std::uint8_t, kOrder.size()> own_lengths{};
    for (const std::uint8_t symbol : std::span(kOrder).first(4 + take(4))) {
      own_lengths[symbol] = static_cast<std::uint8_t>(take(3));
    }
    HuffmanCode code;
    require(code.assign(own_lengths));
    std::vector<std::uint8_t> lengths;
    while (lengths.size() < count) {
      const unsigned symbol = decode(code);
      if (symbol < 16) {
        lengths.push_back(static_cast<std::uint8_t>(symbol));
      } else if (symbol == 16) {
        require(!lengths.empty());
        const std::uint8_t last = lengths.back();
        lengths.resize(lengths.size() + 3 + take(2), last);
      } else {
        lengths.resize(lengths.size() + (symbol == 17 ? 3 + take(3) : 11 + take(7)));
      }
    }
    require(lengths.size() == count);
    return lengths;
  }

  ByteStream& packed_;
  std::string name_;
  std::string_view input_;
  std::uint64_t bits_ = 0;
  unsigned bit_count_ = 0;

  bool is_last_block_ = false;
  bool is_in_codes_ = false;
  HuffmanCode literals_;  // with the lengths of matches
  HuffmanCode distances_;
  unsigned stored_left_ = 0;
  unsigned match_left_ = 0;
  std::uint64_t distance_ = 0;
  std::uint64_t produced_ = 0;
  std::array<char, kHistoryBytes> history_{};
};

}  // namespace

std::unique_ptr<ByteSource> open_deflate64(ByteStream& packed, std::string name) {
  return std::make_unique<Deflate64>(packed, std::move(name));
}

}  // namespace coppice::xml
