// Reads a comment or CDATA section that is too long for a chunk. The tokenizer would need several
// times its size, and Xerces ten times, so the scanner finds its end first and then holds it once.
#pragma once

#include <cstdint>

#include "xml/bytes/byte_stream.hpp"
#include "xml/scanner/chunk.hpp"

namespace coppice::xml {

/// If `bytes` starts with a sound one of more than `shortest` and at most `longest` bytes, brings
/// it into the buffer and makes `chunk` of it alone. Consumes nothing.
bool read_long_token(ByteStream& bytes, std::size_t shortest, std::uint64_t longest, Chunk& chunk);

}  // namespace coppice::xml
