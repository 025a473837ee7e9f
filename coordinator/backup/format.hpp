// The bytes of a backup, which writer.hpp and reader.hpp share.
//
// A backup is `kMagic`, the version in four bytes, and then frames. Numbers of fixed size are
// little-endian; varints, strings and lists are as in docs/segment-format.md. A frame is:
//
//     8 bytes  the length of the body
//     8 bytes  the same, with every bit inverted, so that a damaged length is never waited for
//     body     the checksum of the frame before in 8 bytes, or 0; a `Kind` in one; and its fields
//     8 bytes  XXH3-64 of the body
//
// Frames come in the order of `Kind` below. Nothing says where a segment was stored, so a backup
// fits any number of workers.
#pragma once

#include <cstdint>
#include <string_view>

namespace coppice::coordinator::backup {

constexpr std::string_view kMagic = "coppice-backup\n";
constexpr std::uint32_t kVersion = 2;

enum class Kind : std::uint8_t {
  /// Any number, ascending: varints for id, source bytes and target bytes, and a list of strings,
  /// the blocks. Version 1 has no target bytes.
  segment = 1,
  /// Any number, in load order. A list of runs of documents. A run has strings for collection, stem
  /// and origin, varints for first number, count and time of arrival, a string with a varint of
  /// source bytes for each document, a string with the key and the version of each if they are
  /// keyed records, and a list of the first document's parts. A part has varints
  /// for its segment, ordinal and first label, and a list of varints, the open right labels.
  ///
  /// In version 1 it is a list of single documents, each with strings for collection, name and
  /// origin, varint source bytes, and a list of parts.
  documents = 2,
  /// Any number, from version 2. The strings of a collection that remembers options: its name, and
  /// the paths of its records, their keys, their versions, its deletions and their keys.
  record_options = 9,
  /// Any number, from version 2. A list of the deletions that keyed collections know, each with
  /// strings for collection, key and version. The files that they have applied are among these.
  deletions = 10,
  /// One. A list of: string query, varint occurrences, string collection. Then a list of rules
  /// of retention: string collection, varint seconds, varint bytes. Version 1 has no collections,
  /// and no rules.
  workload = 3,
  /// One. Varints: last id, dropped sequence, last sequence, retention in bytes and in seconds.
  /// From version 2, then a list of restores, each with varints for last sequence, end of
  /// its gap, and time.
  broker = 4,
  /// Any number, ascending. A list of: varint number, and strings for id, expression and bindings.
  subscriptions = 5,
  /// Any number, from version 2. A list of the receipts of publications: strings for id, prefix and
  /// first failure, and varints for fingerprint, time, whether it is done, messages, deliveries,
  /// last sequence and failures.
  receipts = 8,
  /// Any number, with no gaps but those of restores. Varints for last sequence, deliveries and
  /// time, and a string, the
  /// block.
  page = 6,
  /// One, with no fields. Nothing follows it.
  end = 7,
};

}  // namespace coppice::coordinator::backup
