// Reads tar and 7z archives through libarchive, and any zip whose directory cannot be used. The
// unpacker chooses it by the packing.
#pragma once

#include <memory>
#include <string>

#include "xml/bytes/container.hpp"

namespace coppice::xml {

/// `name` is for messages. A zip or a tar is read as a stream. A 7z has its directory at the end,
/// so `bytes` must be able to look that far ahead.
std::unique_ptr<Container> open_archive(Packing packing, ByteStream& bytes, std::string name);

}  // namespace coppice::xml
