#include "storage/segment/scope.hpp"

namespace coppice::storage {

std::vector<NodeId> declarations_in_scope(Tree& tree, NodeId element) {
  std::vector<NodeId> found;
  if (!tree.summary().has(NodeKind::declaration)) return found;
  const NodeTable& table = tree.nodes();
  for (NodeId above = element; above != kNone; above = table.parent[above]) {
    // Declarations come first among an element's attached nodes.
    for (NodeId node = above + 1;
         node <= table.right[above] && table.kind[node] == NodeKind::declaration; ++node) {
      found.push_back(node);
    }
  }
  const auto prefix = [&](NodeId node) -> const std::string& { return tree.name(node).qualified; };
  std::ranges::stable_sort(found, {}, prefix);
  found.erase(std::ranges::unique(found, {}, prefix).begin(), found.end());
  std::erase_if(found, [&](NodeId node) { return tree.value(node).empty(); });
  return found;
}

}  // namespace coppice::storage
