#include "xpath/xquery/nodes/namespace_nodes.hpp"

#include <string>
#include <utility>
#include <vector>

#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// The namespace nodes of one element, numbered in the order of their prefixes.
class NamespaceNodes final : public NodeSource {
 public:
  explicit NamespaceNodes(Item element) : element_(std::move(element)) {
    Namespaces all = element_.source().namespaces(element_);
    all.emplace("xml", kXmlPrefixNamespace);
    bindings_.assign(all.begin(), all.end());
  }

  std::size_t size() const { return bindings_.size(); }

  NodeKind kind(const Item& /*node*/) const override { return NodeKind::namespace_; }
  NameView name(const Item& node) const override { return {.local = bindings_[node.node()].first}; }
  Item value(const Item& node) const override {
    return Item::of_view(bindings_[node.node()].second, Type::untyped_atomic, this);
  }
  NodeOrder order(const Item& node) const override {
    const NodeOrder of_element = order_of(element_);
    return {of_element.tree, of_element.label + 1 + node.node()};
  }
  void write(const Item& /*node*/, NodeSink& /*sink*/) const override {}
  Namespaces namespaces(const Item& /*element*/) const override { return {}; }
  bool is_id(const Item& /*attribute*/) const override { return false; }
  std::string tree_uri(const Item& /*node*/) const override {
    return element_.source().tree_uri(element_);
  }

  void step(Sequence contexts, Axis axis, const NodeTest& test, Reached& out) const override {
    Items shared;
    for (const Axis from_element : axes_from_element(axis)) {
      const Items part = step_from(element_, from_element, test);
      shared.insert(shared.end(), part.begin(), part.end());
    }
    const bool has_self =
        axis == Axis::self || axis == Axis::descendant_or_self || axis == Axis::ancestor_or_self;
    for (const Item& context : contexts) {
      out.nodes.insert(out.nodes.end(), shared.begin(), shared.end());
      if (has_self && passes(context, test)) out.nodes.push_back(context);
      out.ends.push_back(static_cast<std::uint32_t>(out.nodes.size()));
    }
  }

 private:
  /// The element's axes that together give an axis of its namespace nodes, less the node itself.
  static std::vector<Axis> axes_from_element(Axis axis) {
    switch (axis) {
      case Axis::parent: return {Axis::self};
      case Axis::ancestor:
      case Axis::ancestor_or_self: return {Axis::ancestor_or_self};
      case Axis::following: return {Axis::descendant, Axis::following};
      case Axis::preceding: return {Axis::preceding};
      default: return {};
    }
  }

  Item element_;
  std::vector<std::pair<std::string, std::string>> bindings_;
};

}  // namespace

void append_namespace_nodes(const Item& element, const NodeTest& test, Items& out) {
  const Ref<NamespaceNodes> source = make_ref<NamespaceNodes>(element);
  for (std::uint32_t number = 0; number < source->size(); ++number) {
    Item node = Item::of_node(source.get(), number, source.get());
    if (passes(node, test)) out.push_back(std::move(node));
  }
}

}  // namespace coppice::xquery
