#include "storage/segment/replay.hpp"

#include <algorithm>
#include <vector>

namespace coppice::storage {
namespace {

using Declarations = std::vector<xml::NamespaceDeclaration>;

/// Adds those of the ancestors' declarations that are in scope, and that `declarations` lacks.
void inherit_declarations(Tree& tree, NodeId element, Declarations& declarations) {
  const NodeTable& table = tree.nodes();
  for (NodeId above = table.parent[element]; above != kNone; above = table.parent[above]) {
    for (NodeId node = above + 1, end = table.content_of(above); node < end; ++node) {
      if (table.kind[node] != NodeKind::declaration) continue;
      const std::string_view prefix = tree.name(node).qualified;
      if (std::ranges::count(declarations, prefix, &xml::NamespaceDeclaration::prefix) == 0) {
        declarations.push_back({prefix, tree.value(node)});
      }
    }
  }
  std::erase_if(declarations, [](const auto& declaration) { return declaration.uri.empty(); });
}

/// `id_of` gives the id of a name from its index in the summary.
template <typename IdOf>
void replay_nodes(Tree& tree, NodeId top, IdOf id_of, xml::Handler& handler) {
  const NodeTable& table = tree.nodes();
  const auto class_of = [&](NodeId node) { return tree.summary().classes[table.node_class[node]]; };
  const auto name_of = [&](NodeId node) {
    const NodeName& name = tree.name(node);
    return xml::Name{id_of(class_of(node).name), name.qualified, name.uri};
  };
  std::vector<xml::Attribute> attributes;
  Declarations declarations;
  const auto start_element = [&](NodeId element) {
    attributes.clear();
    declarations.clear();
    for (NodeId node = element + 1, end = table.content_of(element); node < end; ++node) {
      if (table.kind[node] == NodeKind::attribute) {
        attributes.push_back({name_of(node), tree.value(node), class_of(node).is_id});
      } else if (table.kind[node] == NodeKind::declaration) {
        declarations.push_back({tree.name(node).qualified, tree.value(node)});
      }
    }
    if (element == top) inherit_declarations(tree, element, declarations);
    handler.start_element(name_of(element), attributes, declarations);
  };

  tree.expect_subtree(top);
  const NodeId first = table.kind[top] == NodeKind::document ? top + 1 : top;
  const std::uint32_t outside = table.level[top] - (first == top ? 1 : 0);
  std::uint32_t depth = outside;
  for (NodeId node = first; node <= table.right[top]; ++node) {
    for (; depth >= table.level[node]; --depth) handler.end_element();
    switch (table.kind[node]) {
      case NodeKind::element:
        start_element(node);
        ++depth;
        break;
      case NodeKind::text: handler.text(tree.value(node)); break;
      case NodeKind::comment: handler.comment(tree.value(node)); break;
      case NodeKind::processing_instruction:
        handler.processing_instruction(tree.name(node).qualified, tree.value(node));
        break;
      default: break;
    }
  }
  for (; depth > outside; --depth) handler.end_element();
}

}  // namespace

void replay(Tree& tree, std::uint32_t ordinal, std::uint64_t source_bytes,
            std::uint32_t first_name_id, xml::Handler& handler) {
  const NodeId root = tree.nodes().roots[ordinal];
  handler.start_document(tree.document_name(ordinal));
  replay_nodes(
      tree, root, [&](std::uint32_t name) { return first_name_id + name; }, handler);
  handler.end_document(source_bytes);
}

void replay_subtree(Tree& tree, NodeId top, std::span<const std::uint32_t> name_ids,
                    xml::Handler& handler) {
  replay_nodes(
      tree, top, [&](std::uint32_t name) { return name_ids[name]; }, handler);
}

}  // namespace coppice::storage
