#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace coppice {

/// Not empty, at most `longest` bytes, and without control characters: fit for a line of a listing.
inline bool is_plain_name(std::string_view name, std::size_t longest) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  return !name.empty() && name.size() <= longest && std::ranges::none_of(name, is_control);
}

}  // namespace coppice
