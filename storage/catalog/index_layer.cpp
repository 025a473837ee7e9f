#include "storage/catalog/index_layer.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/assert.hpp"
#include "base/checksum.hpp"

namespace coppice::storage {
namespace {

/// A look-up reads one block of each layer. At this mean size, a block's row costs PostgreSQL about
/// as much as its bytes do.
constexpr std::uint64_t kIndexBlockBytes = 1024;

/// A number, without the zeros that change nothing.
struct Decimal {
  bool is_negative = false;
  std::string_view whole;
  std::string_view fraction;

  auto magnitude() const { return std::tuple(whole.size(), whole, fraction); }
};

std::optional<Decimal> decimal_of(std::string_view text) {
  const bool has_sign = text.starts_with('-');
  if (has_sign) text.remove_prefix(1);
  std::string_view whole = text.substr(0, text.find('.'));
  std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  if (whole.size() + fraction.size() == 0 || !std::ranges::all_of(whole, is_digit) ||
      !std::ranges::all_of(fraction, is_digit)) {
    return std::nullopt;
  }
  while (whole.starts_with('0')) whole.remove_prefix(1);
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  return Decimal{has_sign && whole.size() + fraction.size() > 0, whole, fraction};
}

}  // namespace

IndexEntry::IndexEntry(const IndexEntryView& view)
    : BasicIndexEntry{std::string(view.key), std::string(view.version), view.document,
                      view.source_bytes},
      hash(checksum(view.key)) {}

void put_index_entry(std::string& out, const IndexEntryView& entry) {
  put_string(out, entry.key);
  put_string(out, entry.version);
  put_varint(out, number_of(entry.document));
  put_varint(out, entry.source_bytes);
}

bool is_older(std::string_view version, std::string_view other) {
  const std::optional<Decimal> left = decimal_of(version);
  const std::optional<Decimal> right = decimal_of(other);
  if (!left || !right) return version < other;
  if (left->is_negative != right->is_negative) return left->is_negative;
  return left->is_negative ? right->magnitude() < left->magnitude()
                           : left->magnitude() < right->magnitude();
}

ByteReader open_index_block(std::string_view block) {
  ByteReader in(block);
  if (block.size() < sizeof(std::uint64_t) ||
      in.fixed<std::uint64_t>() != checksum(block.substr(sizeof(std::uint64_t)))) {
    throw Error(ErrorCode::damaged, "a block of the index of keys is missing or damaged",
                "Restore a backup, or load the collection's files into another.");
  }
  return in;
}

LayerWriter::LayerWriter(std::uint64_t most_bytes, std::function<void(std::string)> take)
    : take_(std::move(take)), layer_{.blocks = most_bytes / kIndexBlockBytes + 1} {}

void LayerWriter::add(const IndexEntry& entry) {
  write_blocks_before(layer_.block_of(entry.hash));
  const std::size_t before = entries_.size();
  put_index_entry(entries_, entry.view());
  layer_.bytes += entries_.size() - before;
  ++(entry.is_deletion() ? layer_.deletions : layer_.records);
}

IndexLayer LayerWriter::finish() {
  if (layer_.bytes == 0) return {};
  write_blocks_before(layer_.blocks);
  return layer_;
}

void LayerWriter::write_blocks_before(std::uint64_t block) {
  COPPICE_ASSERT(written_ <= block);
  for (; written_ < block; ++written_) {
    std::string bytes;
    put_fixed(bytes, checksum(entries_));
    bytes += entries_;
    entries_.clear();
    take_(std::move(bytes));
  }
}

}  // namespace coppice::storage
