// The sibling, following and preceding axes. The nodes on such an axis are a stretch of those under
// a parent or a root, so contexts with the same one share them, and each costs only a search.
#pragma once

#include <optional>

#include "worker/xquery/engine/column.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

constexpr bool is_sideways(Axis axis) { return axis >= Axis::following_sibling; }

/// Serves one step of a query. It remembers the nodes under the last parent or root.
class Sideways {
 public:
  /// A row for each context.
  Column step(Sequence contexts, Axis axis, const NodeTest& test);

 private:
  std::optional<NodeOrder> last_anchor_;
  Column last_candidates_;
};

/// Appends the nodes that are in any of some rows of such a column, in document order.
void append_union(const Column& each, Run rows, Items& out);

}  // namespace coppice::xquery
