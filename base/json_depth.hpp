// Measures how deeply a JSON text nests, without parsing it. A parsed bracket takes a hundred times
// its byte, so whoever parses JSON from outside refuses deep nesting before it is built.
#pragma once

#include <algorithm>
#include <string_view>

namespace coppice {

/// The most lists and objects that are open at once.
inline std::size_t json_depth(std::string_view text) {
  std::size_t depth = 0;
  std::size_t deepest = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') in_string = !in_string;
    if (byte == '\\') ++at;
    if (in_string) continue;
    if ((byte == ']' || byte == '}') && depth > 0) --depth;
    if (byte == '[' || byte == '{') deepest = std::max(deepest, ++depth);
  }
  return deepest;
}

}  // namespace coppice
