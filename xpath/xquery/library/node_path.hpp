// The text of `fn:path`, which leads from the root of a node's tree to that node. node.cpp lists
// the function.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

/// It remembers the positions of the children of the last node's ancestors, so that the paths of
/// all the nodes of a tree, in document order, take linear time.
class NodePaths {
 public:
  std::string path_of(const Item& node);

 private:
  struct Children {
    Item parent;
    std::vector<std::pair<NodeOrder, std::size_t>> positions;
  };
  /// The position of `child` among the children of `parent` that have its kind and name.
  std::size_t position_of(const Item& child, const Item& parent, std::size_t depth);

  std::vector<Children> by_depth_;
};

}  // namespace coppice::xquery
