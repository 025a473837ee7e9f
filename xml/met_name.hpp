// A name that a reader has met. The filter keeps no summary of its input, so it explains an empty
// answer from a list of these.
#pragma once

#include <optional>
#include <string>

namespace coppice::xml {

/// One that was met only in subtrees that the handler did not want has no `uri`, and counts as both
/// an element and an attribute.
struct MetName {
  std::string qualified;
  std::optional<std::string> uri;
  bool is_element = true;
  bool is_attribute = true;
  bool is_root = false;
};

}  // namespace coppice::xml
