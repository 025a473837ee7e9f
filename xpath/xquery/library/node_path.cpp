#include "xpath/xquery/library/node_path.hpp"

#include <algorithm>
#include <unordered_map>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// The step that selects the node from its parent, less the position.
std::string path_step(const Item& node) {
  const NameView name = name_of(node);
  switch (kind_of(node)) {
    case NodeKind::text: return "text()";
    case NodeKind::comment: return "comment()";
    case NodeKind::processing_instruction:
      return formatted("processing-instruction({})", name.local);
    case NodeKind::attribute:
      if (name.uri.empty()) return formatted("@{}", name.local);
      return formatted("@Q{{{}}}{}", name.uri, name.local);
    case NodeKind::namespace_:
      if (!name.local.empty()) return formatted("namespace::{}", name.local);
      return formatted("namespace::*[Q{{{}}}local-name()=\"\"]", kFunctionNamespace);
    default: return formatted("Q{{{}}}{}", name.uri, name.local);
  }
}

}  // namespace

std::string NodePaths::path_of(const Item& node) {
  const Items line = step_from(node, Axis::ancestor_or_self);
  std::string path;
  if (kind_of(line.front()) != NodeKind::document) {
    path = formatted("Q{{{}}}root()", kFunctionNamespace);
  }
  for (std::size_t depth = 0; depth + 1 < line.size(); ++depth) {
    const Item& child = line[depth + 1];
    path.append(1, '/').append(path_step(child));
    if (kind_of(child) >= NodeKind::attribute) break;
    path += formatted("[{}]", position_of(child, line[depth], depth));
  }
  return path.empty() ? "/" : path;
}

std::size_t NodePaths::position_of(const Item& child, const Item& parent, std::size_t depth) {
  if (depth < by_depth_.size() && order_of(by_depth_[depth].parent) != order_of(parent)) {
    by_depth_.resize(depth);
  }
  if (depth == by_depth_.size()) {
    Children children{parent};
    std::unordered_map<std::string, std::size_t> counts;
    for (const Item& each : step_from(parent, Axis::child)) {
      children.positions.emplace_back(order_of(each), ++counts[path_step(each)]);
    }
    by_depth_.push_back(std::move(children));
  }
  const auto& positions = by_depth_[depth].positions;
  const auto found =
      std::ranges::lower_bound(positions, std::pair{order_of(child), std::size_t{0}});
  COPPICE_ASSERT(found != positions.end());
  return found->second;
}

}  // namespace coppice::xquery
