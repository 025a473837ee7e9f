// Decompression of gzip, bzip2, xz, zstd, LZ4, LZMA and lzip, each through its own library. The
// unpacker uses it for everything but archives.
#pragma once

#include <memory>
#include <string>

#include "xml/bytes/container.hpp"

namespace coppice::xml {

/// Reads every stream of a compressed file. What follows a stream must be padding, another stream
/// or a foreign tail (packing.hpp). With several `threads`, it reads far ahead.
///
/// libarchive's filters would not do: they skip gzip's checksum, take a damaged bzip2 header for
/// the end of the file, and refuse what `zstd --long=31` writes.
std::unique_ptr<Container> open_decompressor(Packing packing, ByteStream& bytes, std::string name,
                                             unsigned threads);

}  // namespace coppice::xml
