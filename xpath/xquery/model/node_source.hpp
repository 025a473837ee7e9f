// What the language knows of nodes. A node item is a source and a number in it. Constructed trees
// are one kind of source; the worker supplies those for stored nodes.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "xpath/ast.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

using xpath::Axis;

enum class NodeKind : std::uint8_t {
  document,
  element,
  text,
  comment,
  processing_instruction,
  attribute,
  namespace_,
};

/// Prefix to URI. The empty prefix stands for the default namespace of elements.
using Namespaces = std::map<std::string, std::string>;

/// A kind test or a name test, such as `text()`, `element(a)` or `p:*`.
struct NodeTest {
  std::optional<NodeKind> kind;  // none for `node()`
  /// One of the tests on names. For a document it applies to the one element child, if
  /// `needs_element` is set.
  xpath::NodeTest name{.kind = xpath::NodeTest::Kind::any_name};
  bool needs_element = false;
  bool never = false;  // it names a type that no node has without a schema

  static auto fields(auto& self) {
    return std::tie(self.kind, self.name.kind, self.name.prefix, self.name.local, self.name.uri,
                    self.needs_element, self.never);
  }
};

/// A node's identity. Nodes sort by it into document order.
struct NodeOrder {
  std::uint64_t tree = 0;   // a stored document's order key, or from `kFirstConstructedTree` on
  std::uint64_t label = 0;  // its place in that tree
  auto operator<=>(const NodeOrder&) const = default;
};
inline constexpr std::uint64_t kFirstConstructedTree = std::uint64_t{1} << 63;

/// Takes a subtree in document order. An element's declarations, and then its attributes, follow
/// its start. The subtree's top element declares all the namespaces that are in scope for it.
class NodeSink {
 public:
  virtual ~NodeSink() = default;
  virtual void start_element(const NameView& name) = 0;
  virtual void declaration(std::string_view prefix, std::string_view uri) = 0;
  virtual void attribute(const NameView& name, std::string_view value, bool is_id) = 0;
  virtual void text(std::string_view piece) = 0;
  virtual void comment(std::string_view content) = 0;
  virtual void processing_instruction(std::string_view target, std::string_view data) = 0;
  virtual void end_element() = 0;
};

/// The nodes that a step reaches from each of several context nodes.
struct Reached {
  Items nodes;
  std::vector<std::uint32_t> ends;  // of each context's nodes
};

/// Each function takes node items whose source is this one. Views last as long as the item.
class NodeSource : public Object {
 public:
  virtual NodeKind kind(const Item& node) const = 0;
  /// Empty for a node with no name. An instruction's target and a namespace's prefix are `local`.
  virtual NameView name(const Item& node) const = 0;
  /// The string value, as an `xs:untypedAtomic`.
  virtual Item value(const Item& node) const = 0;
  /// A constructed tree gets its place among the others when this is first asked of it.
  virtual NodeOrder order(const Item& node) const = 0;
  /// Appends, for each context, the nodes on `axis` that pass `test`, in document order.
  virtual void step(Sequence contexts, Axis axis, const NodeTest& test, Reached& out) const = 0;
  /// A document gives its children. Not for a namespace node.
  virtual void write(const Item& node, NodeSink& sink) const = 0;
  /// Those of an element, without `xml`.
  virtual Namespaces namespaces(const Item& element) const = 0;
  virtual bool is_id(const Item& attribute) const = 0;
  /// The name of the node's stored document, or the base URI that its tree was constructed with.
  virtual std::string tree_uri(const Item& node) const = 0;
};

}  // namespace coppice::xquery
