#include "storage/segment/node_table.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "storage/cache.hpp"

namespace coppice::storage {

std::uint32_t Forest::tree_of(std::uint32_t node) const {
  const auto after = std::upper_bound(roots.begin(), roots.end(), node);
  return static_cast<std::uint32_t>(after - roots.begin() - 1);
}

void Forest::link() {
  parent.resize(size());
  right.resize(size());
  roots.clear();
  if (level.empty()) return;
  const std::size_t deepest = *std::max_element(level.begin(), level.end());
  ByteReader::require(deepest < size());

  // latest[n + 1] is the latest node at level n. Two passes without a branch on the data are
  // quicker than one with a stack.
  std::vector<std::uint32_t> latest(deepest + 2, kNone);
  std::uint32_t allowed = 0;
  for (std::uint32_t node = 0; node < size(); ++node) {
    const std::uint32_t depth = level[node];
    ByteReader::require(depth <= allowed);
    allowed = depth + 1;
    if (depth == 0) roots.push_back(node);
    parent[node] = latest[depth];
    latest[depth + 1] = node;
    right[node] = node;
  }
  for (std::uint32_t node = size() - 1; node > 0; --node) {
    const std::uint32_t above = parent[node];
    if (above != kNone) right[above] = std::max(right[above], right[node]);
  }
}

std::size_t NodeTable::bytes() const {
  return bytes_of(parent, right, level, roots, node_class, kind);
}

}  // namespace coppice::storage
