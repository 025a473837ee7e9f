// Unpacks Deflate64, the method that Windows picks for the large members of a zip. None of zlib,
// ISA-L and libarchive has it.
#pragma once

#include <memory>
#include <string>

#include "xml/bytes/byte_stream.hpp"

namespace coppice::xml {

/// It differs from Deflate (RFC 1951) in a window of 64 KB, two more codes for distances, and 16
/// extra bits on the last code for lengths. `name` is for messages.
std::unique_ptr<ByteSource> open_deflate64(ByteStream& packed, std::string name);

}  // namespace coppice::xml
