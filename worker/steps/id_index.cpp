#include "worker/steps/id_index.hpp"

#include <algorithm>

namespace coppice::worker {

using storage::NodeId;

IdIndex::IdIndex(storage::Tree& tree) : tree_(&tree) {
  column_ = tree.cached<Column>(storage::Cached::ids, 0, [&] {
    Column column;
    for (storage::ClassId id = 0; id < tree.summary().classes.size(); ++id) {
      if (!tree.summary().classes[id].is_id) continue;
      const storage::NodeSpan stream = tree.stream(id).left;
      column.attributes.insert(column.attributes.end(), stream.begin(), stream.end());
    }
    std::ranges::sort(column.attributes, {},
                      [&](NodeId node) { return std::pair(tree.value(node), node); });
    return column;
  });
}

NodeId IdIndex::find(std::string_view id, NodeId context) const {
  const storage::NodeTable& table = tree_->nodes();
  const NodeId root = table.root_of(context);
  const auto found =
      std::ranges::lower_bound(column_->attributes, std::pair(id, root), {},
                               [&](NodeId node) { return std::pair(tree_->value(node), node); });
  const bool here = found != column_->attributes.end() && *found <= table.right[root] &&
                    tree_->value(*found) == id;
  return here ? table.parent[*found] : storage::kNone;
}

}  // namespace coppice::worker
