#include "coordinator/http/api.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace coppice::coordinator::http {

void check_collection_name(std::string_view name) {
  constexpr std::size_t kLongest = 255;
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  if (name.empty() || name.size() > kLongest || std::ranges::any_of(name, is_control)) {
    throw Error(ErrorCode::usage, "that is not a valid name for a collection",
                "Use 1 to 255 bytes, with no control characters.");
  }
}

}  // namespace coppice::coordinator::http
