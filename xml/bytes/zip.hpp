// Reads a zip file through its central directory, as `unzip` does. The headers in front of the
// members are not enough: they may lack the sizes, and belong to members that have been deleted.
#pragma once

#include <memory>
#include <string>

#include "xml/bytes/container.hpp"

namespace coppice::xml {

/// `name` is for messages. A zip whose directory cannot be used, as when it is cut short, is read
/// as a stream by `open_archive`.
std::unique_ptr<Container> open_zip(ByteStream& bytes, std::string name);

}  // namespace coppice::xml
