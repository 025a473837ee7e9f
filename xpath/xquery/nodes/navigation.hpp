// What can be asked of any node, whatever its source: tests, single steps, document order and
// atomization.
#pragma once

#include <functional>
#include <optional>

#include "xpath/name_test.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

inline bool passes(const NameView& name, const xpath::NodeTest& test) {
  return xpath::passes_name(test, name.uri, name.prefix, name.local);
}
bool passes(const Item& node, const NodeTest& test);

inline NodeKind kind_of(const Item& node) { return node.source().kind(node); }
inline NameView name_of(const Item& node) { return node.source().name(node); }
inline Item value_of(const Item& node) { return node.source().value(node); }
inline NodeOrder order_of(const Item& node) { return node.source().order(node); }

/// The nodes on an axis of one node that pass `test`, in document order.
Items step_from(const Item& node, Axis axis, const NodeTest& test = {});

std::optional<Item> parent_of(const Item& node);
/// The root of the node's tree, which need not be a document.
Item root_of(const Item& node);

/// Sorts the nodes from `first` on into document order, and drops repeats. It takes linear time if
/// they are in order already.
void sort_nodes(Items& nodes, std::size_t first = 0);

/// Calls `visit` with each item in turn, and with the items of its members in place of an array.
void for_each_flattened(Sequence items, const std::function<void(const Item&)>& visit);

/// Appends an item's typed value: a node's, or those of an array's members. A map or a function is
/// FOTY0013.
void atomize(const Item& item, Items& out);

}  // namespace coppice::xquery
