// Reads the central directory at the end of a zip file, which says which members the file has and
// where they lie. zip.hpp then reads those members.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "xml/bytes/container.hpp"

namespace coppice::xml {

struct ZipMember {
  Container::Entry entry;
  std::uint64_t offset = 0;  // of its local header
  std::uint64_t packed_size = 0;
  std::uint64_t size = 0;
  std::uint32_t checksum = 0;
  std::uint16_t method = 0;
  std::uint16_t flags = 0;
};

/// The files and links, in the order in which they lie. Consumes nothing of `bytes`. Returns
/// nothing if the directory is missing, damaged or out of reach. `name` is for messages.
std::optional<std::vector<ZipMember>> read_zip_directory(ByteStream& bytes,
                                                         const std::string& name);

}  // namespace coppice::xml
