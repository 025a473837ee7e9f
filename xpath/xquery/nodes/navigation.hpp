// What can be asked of any node, whatever its source: tests, single steps, document order and
// atomization.
#pragma once

#include <optional>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

bool passes(const NameView& name, const xpath::NodeTest& test);
bool passes(const Item& node, const NodeTest& test);

inline NodeKind kind_of(const Item& node) { return node.source().kind(node); }
inline NameView name_of(const Item& node) { return node.source().name(node); }
inline NodeOrder order_of(const Item& node) { return node.source().order(node); }

/// The nodes on an axis of one node that pass `test`, in document order.
Items step_from(const Item& node, Axis axis, const NodeTest& test = {});

/// Sorts the nodes from `first` on into document order, and drops repeats. It takes linear time if
/// they are in order already.
void sort_nodes(Items& nodes, std::size_t first = 0);

/// Appends an item's typed value: a node's, or those of an array's members. A map or a function is
/// FOTY0013.
void atomize(const Item& item, Items& out);

}  // namespace coppice::xquery
