// A source of stored nodes, as the engine's steps see it. Such a source can follow a whole path at
// once, and knows where a subtree ends.
#pragma once

#include <cstdint>

#include "xpath/xquery/core/rewritten.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

class StoredSource : public NodeSource {
 public:
  /// Appends, for each context, what the path reaches from it. Returns false, and appends nothing,
  /// if the path must be taken step by step.
  virtual bool descend(Sequence contexts, const core::Descend& path, Reached& out) const = 0;
  /// The label of the last node of the subtree.
  virtual std::uint64_t last_label(const Item& node) const = 0;
  /// The node's class in the summary of the segment that owns it, or `UINT32_MAX` if that is not
  /// known.
  virtual std::uint32_t home_class(const Item& node) const = 0;
};

/// Null for a constructed node.
inline const StoredSource* stored_source_of(const Item& node) {
  return dynamic_cast<const StoredSource*>(&node.source());
}

}  // namespace coppice::xquery
