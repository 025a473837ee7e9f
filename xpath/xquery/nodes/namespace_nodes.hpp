// The namespace axis. No source stores a node for each namespace of each element, so these nodes
// are made when a step asks for them.
#pragma once

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

/// Appends those of an element's namespace nodes that pass `test`. They take the labels that follow
/// the element's own, which its source must leave free.
void append_namespace_nodes(const Item& element, const NodeTest& test, Items& out);

}  // namespace coppice::xquery
