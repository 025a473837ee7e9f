// The storage of a fragment: its nodes in pre-order, with their text, names and namespaces.
// `ForestWriter` fills one, and `Fragment` presents it to the language.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"
#include "xpath/xquery/model/node_source.hpp"
#include "xpath/xquery/nodes/name_pool.hpp"
#include "xpath/xquery/nodes/scopes.hpp"

namespace coppice::xquery {

inline constexpr std::uint32_t kNoParent = std::numeric_limits<std::uint32_t>::max();

/// An element's attributes follow it, before its children. The text nodes' characters lie in one
/// string in document order, so the string value of any element is a part of that string.
struct Forest {
  struct Node {
    std::uint32_t parent = kNoParent;
    /// Of a document or an element, the first node after its subtree. Of a node whose value is in
    /// `values`, that value's length.
    std::uint32_t extent = 0;
    /// How much of `text` belongs to the nodes before this one.
    std::uint32_t text_before = 0;
    /// An element's scope, or the start of the node's value in `values`.
    std::uint32_t detail = 0;
    NameId name = kNoName;
    NodeKind kind = NodeKind::text;
    bool is_id = false;

    bool is_container() const { return kind <= NodeKind::element; }
    ScopeId scope() const { return ScopeId{detail}; }
  };

  std::uint32_t size() const { return static_cast<std::uint32_t>(nodes.size()); }
  /// The first node after this one's subtree.
  std::uint32_t end_of(std::uint32_t node) const {
    return nodes[node].is_container() ? nodes[node].extent : node + 1;
  }
  /// The first node after this one and its attributes.
  std::uint32_t content_of(std::uint32_t node) const {
    const std::uint32_t end = end_of(node);
    for (++node; node < end && nodes[node].kind == NodeKind::attribute;) ++node;
    return node;
  }
  /// The place in `roots` of the node's tree.
  std::size_t tree_of(std::uint32_t node) const;
  std::string_view value_of(std::uint32_t node) const;

  void encode(std::string& out) const;
  /// Bytes that describe no forest throw `damaged`.
  static Forest decode(ByteReader& in);

  std::vector<Node> nodes;
  std::vector<std::uint32_t> roots;
  std::string text;
  std::string values;  // of attributes, comments, instructions and namespace nodes
  NamePool names;
  Scopes scopes;
  std::string base_uri;
};

}  // namespace coppice::xquery
