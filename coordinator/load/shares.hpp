// Divides a list of inputs among the threads that parse them. A load and an export of files both
// keep the inputs' order by keeping that of the shares.
#pragma once

#include <span>
#include <vector>

#include "xml/input.hpp"

namespace coppice::coordinator {

/// Consecutive inputs, worth about a segment, for one parser.
using Share = std::span<const xml::Input>;

inline std::vector<Share> share_out(std::span<const xml::Input> inputs,
                                    std::uint64_t segment_bytes) {
  std::vector<Share> shares;
  while (!inputs.empty()) {
    std::size_t count = 1;
    for (std::uint64_t bytes = inputs[0].bytes; count < inputs.size() && bytes < segment_bytes;) {
      bytes += inputs[count++].bytes;
    }
    shares.push_back(inputs.first(count));
    inputs = inputs.subspan(count);
  }
  return shares;
}

}  // namespace coppice::coordinator
