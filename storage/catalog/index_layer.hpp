// The stored form of a keyed collection's *record index*, which leads from a key to its document.
// The index is a list of *layers*. Each is a hash table that is written once, in the order of its
// blocks, so a load changes nothing that is there. docs/catalog.md has the bytes.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <tuple>

#include "base/bytes.hpp"
#include "storage/ids.hpp"

namespace coppice::storage {

/// The last word of one layer on a key: a record, or the deletion of one.
template <typename Text>
struct BasicIndexEntry {
  Text key;
  Text version;           // empty if the collection has none
  DocumentId document{};  // 0 for a deletion
  std::uint64_t source_bytes = 0;

  bool is_deletion() const { return document == DocumentId{}; }
};

using IndexEntryView = BasicIndexEntry<std::string_view>;

struct IndexEntry : BasicIndexEntry<std::string> {
  explicit IndexEntry(const IndexEntryView& view);

  IndexEntryView view() const { return {key, version, document, source_bytes}; }
  /// The order of the entries in a layer.
  bool operator<(const IndexEntry& other) const {
    return hash != other.hash ? hash < other.hash : key < other.key;
  }

  std::uint64_t hash;  // of the key
};

void put_index_entry(std::string& out, const IndexEntryView& entry);
inline IndexEntryView take_index_entry(ByteReader& in) {
  return {in.string(), in.string(), DocumentId{in.varint()}, in.varint()};
}

/// The index also knows the files that have been applied, each as a deletion whose key holds the
/// digest of its content. No record has such a key, since it starts with a NUL.
inline std::string applied_file_key(std::string_view digest) { return '\0' + std::string(digest); }
inline bool is_applied_file_key(std::string_view key) { return key.starts_with('\0'); }
constexpr std::string_view kAppliedFileVersion = "1";

/// Whether a version is less than another: exactly as decimal numbers if both are XPath's numbers,
/// and else byte by byte.
bool is_older(std::string_view version, std::string_view other);

struct IndexLayer {
  std::uint64_t first_block = 0;  // the id of its first; the others follow it
  std::uint64_t blocks = 0;
  std::uint64_t bytes = 0;    // of its entries
  std::uint64_t records = 0;  // among its entries
  std::uint64_t deletions = 0;

  /// The block, from 0, of the keys with this hash. It ascends with the hash.
  std::uint64_t block_of(std::uint64_t hash) const { return (hash >> 32) * blocks >> 32; }
  bool operator==(const IndexLayer&) const = default;
};

/// The entries of a block, for `take_index_entry`. Throws `damaged` if it fails its checksum.
ByteReader open_index_block(std::string_view block);

/// Makes the blocks of one layer.
class LayerWriter {
 public:
  /// `most_bytes` bounds the size of the entries. `take` gets the blocks in order.
  LayerWriter(std::uint64_t most_bytes, std::function<void(std::string)> take);

  /// Entries must ascend.
  void add(const IndexEntry& entry);
  /// Its `first_block` is left at 0. A layer with no entry has no block.
  IndexLayer finish();

 private:
  void write_blocks_before(std::uint64_t block);

  std::function<void(std::string)> take_;
  IndexLayer layer_;
  std::uint64_t written_ = 0;
  std::string entries_;  // of the next block
};

}  // namespace coppice::storage
