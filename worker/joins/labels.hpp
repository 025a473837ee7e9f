// A copy of some nodes' labels. A twig join that runs on another rank gets its input in this form,
// since that rank cannot read the segment.
#pragma once

#include <tuple>
#include <vector>

#include "storage/segment/stream.hpp"

namespace coppice::worker {

/// A label stream that holds its own columns, so that it can travel between ranks.
struct Labels {
  storage::Nodes left;
  storage::Nodes right;
  storage::Nodes parent;

  storage::Stream stream() const { return {left, right, parent}; }

  void append(const storage::Stream& from, std::size_t begin, std::size_t end) {
    left.insert(left.end(), from.left.data() + begin, from.left.data() + end);
    right.insert(right.end(), from.right.data() + begin, from.right.data() + end);
    parent.insert(parent.end(), from.parent.data() + begin, from.parent.data() + end);
  }

  static auto fields(auto& self) { return std::tie(self.left, self.right, self.parent); }
};

inline std::vector<storage::Stream> streams_of(const std::vector<Labels>& labels) {
  std::vector<storage::Stream> streams;
  streams.reserve(labels.size());
  for (const Labels& one : labels) streams.push_back(one.stream());
  return streams;
}

}  // namespace coppice::worker
