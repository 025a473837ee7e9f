#pragma once

#include <cstdint>
#include <string_view>

namespace coppice {

/// XXH3, 64 bits, seed 0. Stored formats depend on this choice.
std::uint64_t checksum(std::string_view bytes);

}  // namespace coppice
