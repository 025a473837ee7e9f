// The options and limits of reading XML. Every command and HTTP route that takes XML fills these in
// for its `Reader`.
#pragma once

#include <cstdint>
#include <string>

namespace coppice::xml {

/// Bounds that keep a hostile or runaway file from taking the machine. Each is far above what real
/// files bring; docs/loading.md lists them.
struct ReadLimits {
  /// Elements open at once (--max-depth).
  std::uint32_t depth = 100'000;
  /// One text node, tag, comment or processing instruction, in bytes (--max-value-size).
  std::uint64_t value_bytes = std::uint64_t{256} << 20;
  /// Bytes that entities and attribute defaults produce, per byte read (--max-expansion).
  std::uint32_t expansion_ratio = 20;
  /// Bytes that decompression produces, per byte on disk (--max-compression-ratio).
  std::uint32_t compression_ratio = 250;
  /// Archives and compressed streams inside one another.
  std::uint32_t container_depth = 8;
};

enum class Parser : std::uint8_t {
  automatic,  // the scanner, with Xerces for what it does not handle
  xerces,
};

struct ReadOptions {
  /// Repair damaged files and skip hopeless ones, instead of refusing them (--lenient).
  bool lenient = false;
  /// A DTD file that stands in for every document's external DTD, named or not (--dtd).
  std::string dtd;
  /// The encoding of every file that has no byte-order mark, whatever it declares (--encoding).
  std::string encoding;
  /// Let documents include other local files through entities (--local-entities).
  bool local_entities = false;
  /// On a pipe, end each document at its root's end tag without waiting for more input. Comments
  /// and processing instructions that follow then go with the next document.
  bool live = false;
  ReadLimits limits;
  /// A tar file is read twice, since only its end shows which members were replaced by `tar -u`.
  /// With this it is read once, and `SurveyNeeded` is thrown if it had any. Under `live` both
  /// versions are read.
  bool defers_survey = false;

  // None of these changes what is read.
  /// Which parser reads the documents (--parser).
  Parser parser = Parser::automatic;
  /// How many threads may scan or decompress one file, the caller's among them.
  unsigned threads = 1;
  /// How much text a thread scans at a time. With its tokens, it fits the processor's cache.
  std::uint32_t chunk_bytes = 128 << 10;
};

}  // namespace coppice::xml
