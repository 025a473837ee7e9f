// Tells a compressed file or an archive by its first bytes, whatever its name. The unpacker then
// opens the `Container` for that packing.
#pragma once

#include <cstdint>
#include <string_view>

#include "xml/bytes/byte_stream.hpp"

namespace coppice::xml {

enum class Packing : std::uint8_t {
  none,
  gzip,
  bzip2,
  xz,
  zstd,
  lz4,
  lzma,
  lzip,
  zip,
  seven_zip,
  tar
};

/// If the bytes come from a live pipe, it waits for no more than four of plain XML.
Packing detect_packing(ByteStream& bytes, bool is_live);

/// What a file that starts with `head` is, such as "a RAR archive", if that is a packing that
/// Coppice lacks. Otherwise empty.
std::string_view foreign_packing(std::string_view head);

/// What may stand between and after compressed streams: the zeros of tapes and of xz, and line
/// ends.
inline constexpr std::string_view kStreamPadding{"\0\r\n \t\x1a", 6};

/// Whether a stream of this packing can start with the byte.
bool may_start_stream(Packing packing, char first);

/// Whether the bytes after a file's last stream are foreign to it, as a signature is. They are not
/// if they are long, or look like a stream whose start is damaged.
bool is_foreign_tail(Packing packing, std::string_view tail);

}  // namespace coppice::xml
