#include "xpath/xquery/nodes/forest.hpp"

#include <algorithm>
#include <utility>

namespace coppice::xquery {
namespace {

constexpr std::uint32_t kIdFlag = 8;  // beside the kind, in an encoded node's first number

/// Reads the node that comes next in `forest`, all but its parent.
Forest::Node decode_forest_node(ByteReader& in, const Forest& forest, std::size_t count) {
  Forest::Node node;
  const std::uint32_t flags = in.varint_below(2 * kIdFlag);
  node.kind = static_cast<NodeKind>(flags % kIdFlag);
  ByteReader::require(node.kind <= NodeKind::namespace_);
  node.is_id = flags >= kIdFlag;
  node.name = NameId{in.varint_below(forest.names.size())};
  const std::uint32_t before = forest.nodes.empty() ? 0 : forest.nodes.back().text_before;
  node.text_before = before + in.varint_below(forest.text.size() - before + 1);
  if (node.is_container()) {
    node.extent = forest.size() + 1 + in.varint_below(count - forest.size());
    node.detail = in.varint_below(forest.scopes.size());
  } else if (node.kind != NodeKind::text) {
    node.extent = in.varint_below(forest.values.size() + 1);
    node.detail = in.varint_below(forest.values.size() - node.extent + 1);
  }
  return node;
}

}  // namespace

std::size_t Forest::tree_of(std::uint32_t node) const {
  // The trees of one constructor are mostly of one size, and then this guess is right.
  const std::size_t guess = std::uint64_t{node} * roots.size() / nodes.size();
  if (roots[guess] <= node && node < end_of(roots[guess])) return guess;
  return std::ranges::upper_bound(roots, node) - roots.begin() - 1;
}

std::string_view Forest::value_of(std::uint32_t node) const {
  const Node& it = nodes[node];
  if (it.kind > NodeKind::text) return {values.data() + it.detail, it.extent};
  const std::uint32_t end = end_of(node);
  const std::size_t last = end == size() ? text.size() : nodes[end].text_before;
  return {text.data() + it.text_before, last - it.text_before};
}

void Forest::encode(std::string& out) const {
  put_string(out, base_uri);
  put_string(out, text);
  put_string(out, values);
  names.encode(out);
  scopes.encode(out);
  put_varint(out, nodes.size());
  std::uint32_t before = 0;
  for (std::uint32_t number = 0; number < size(); ++number) {
    const Node& node = nodes[number];
    put_varint(out, static_cast<std::uint32_t>(node.kind) + (node.is_id ? kIdFlag : 0));
    put_varint(out, static_cast<std::uint32_t>(node.name));
    put_varint(out, node.text_before - std::exchange(before, node.text_before));
    if (node.kind == NodeKind::text) continue;
    put_varint(out, node.is_container() ? node.extent - number - 1 : node.extent);
    put_varint(out, node.detail);
  }
}

Forest Forest::decode(ByteReader& in) {
  Forest forest;
  forest.base_uri = in.string();
  forest.text = in.string();
  forest.values = in.string();
  forest.names = NamePool::decode(in);
  forest.scopes = Scopes::decode(in);
  const std::size_t count = in.count();
  forest.nodes.reserve(count);
  std::uint32_t open = kNoParent;
  for (std::uint32_t number = 0; number < count; ++number) {
    Node node = decode_forest_node(in, forest, count);
    while (open != kNoParent && forest.nodes[open].extent == number) {
      open = forest.nodes[open].parent;
    }
    node.parent = open;
    forest.nodes.push_back(node);
    if (open == kNoParent) forest.roots.push_back(number);
    ByteReader::require(open == kNoParent || forest.end_of(number) <= forest.end_of(open));
    if (node.is_container()) open = number;
  }
  return forest;
}

}  // namespace coppice::xquery
