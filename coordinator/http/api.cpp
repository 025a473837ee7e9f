#include "coordinator/http/api.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace coppice::coordinator::http {

bool is_plain_name(std::string_view name, std::size_t longest) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  return !name.empty() && name.size() <= longest && std::ranges::none_of(name, is_control);
}

void check_collection_name(std::string_view name) {
  constexpr std::size_t kLongest = 255;
  if (!is_plain_name(name, kLongest)) {
    throw Error(ErrorCode::usage, "that is not a valid name for a collection",
                "Use 1 to 255 bytes, with no control characters.");
  }
}

}  // namespace coppice::coordinator::http
