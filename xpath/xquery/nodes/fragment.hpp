// Constructed nodes. A fragment is a forest in pre-order that holds all the trees which one
// constructor has made for a column of iterations.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"
#include "xpath/xquery/nodes/forest.hpp"

namespace coppice::xquery {

/// Threads may share one.
class Fragment final : public NodeSource {
 public:
  explicit Fragment(Forest forest) : forest_(std::move(forest)), places_(forest_.roots.size()) {}

  /// The node with this number.
  Item node(std::uint32_t number) const { return Item::of_node(this, number, this); }
  const Forest& forest() const { return forest_; }

  NodeKind kind(const Item& node) const override { return forest_.nodes[node.node()].kind; }
  NameView name(const Item& node) const override {
    return forest_.names[forest_.nodes[node.node()].name];
  }
  Item value(const Item& node) const override {
    return Item::of_view(forest_.value_of(node.node()), Type::untyped_atomic, this);
  }
  NodeOrder order(const Item& node) const override;
  void step(Sequence contexts, Axis axis, const NodeTest& test, Reached& out) const override;
  void write(const Item& node, NodeSink& sink) const override;
  Namespaces namespaces(const Item& element) const override;
  bool is_id(const Item& attribute) const override { return forest_.nodes[attribute.node()].is_id; }
  std::string tree_uri(const Item& /*node*/) const override { return forest_.base_uri; }

  /// Appends the whole fragment, to be sent to another rank.
  void encode(std::string& out) const;
  /// The result has the same nodes under the same numbers. Trees that had their place in document
  /// order keep their order among themselves.
  static Ref<const Fragment> decode(ByteReader& in);

 private:
  std::uint64_t place_of(std::size_t tree) const;

  Forest forest_;
  /// Each tree's place in document order, or 0 until that is asked for.
  mutable std::vector<std::atomic<std::uint64_t>> places_;
};

}  // namespace coppice::xquery
