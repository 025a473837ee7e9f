#include "worker/xquery/stored/subtree_events.hpp"

#include <algorithm>

namespace coppice::worker {
namespace {

using storage::NodeKind;

void send_leaf(const storage::NodeClass& node_class, const storage::NodeName& name,
               std::string_view value, xquery::NodeSink& sink) {
  switch (node_class.kind) {
    case NodeKind::text: return sink.text(value);
    case NodeKind::attribute: return sink.attribute(view_of(name), value, node_class.is_id);
    case NodeKind::declaration: return sink.declaration(name.qualified, value);
    case NodeKind::comment: return sink.comment(value);
    case NodeKind::processing_instruction:
      return sink.processing_instruction(name.qualified, value);
    default: return;
  }
}

/// Whether the elements of a class have nothing but text, so that their value is all of them.
bool has_only_text(const storage::Summary& summary, storage::ClassId id) {
  if (!summary.by_path || summary.has(NodeKind::declaration)) return false;
  const storage::ClassId last = summary.paths.right[id];
  return last == id || (last == id + 1 && summary.classes[last].kind == NodeKind::text);
}

/// Declares the namespaces that an element inherits and does not declare itself.
void send_inherited(Tree& tree, NodeId element, xquery::NodeSink& sink) {
  const storage::NodeTable& table = tree.nodes();
  xquery::Namespaces inherited = namespaces_in_scope(tree, table.parent[element]);
  for (NodeId node = element + 1; node < table.content_of(element); ++node) {
    if (table.kind[node] == NodeKind::declaration) inherited.erase(tree.name(node).qualified);
  }
  for (const auto& [prefix, uri] : inherited) sink.declaration(prefix, uri);
}

}  // namespace

xquery::Namespaces namespaces_in_scope(Tree& tree, NodeId element) {
  xquery::Namespaces found;
  if (!tree.summary().has(NodeKind::declaration)) return found;
  const storage::NodeTable& table = tree.nodes();
  for (NodeId above = element; above != kNone; above = table.parent[above]) {
    for (NodeId node = above + 1;
         node <= table.right[above] && table.kind[node] == NodeKind::declaration; ++node) {
      found.try_emplace(tree.name(node).qualified, tree.value(node));
    }
  }
  std::erase_if(
      found, [](const auto& binding) { return binding.second.empty() || binding.first == "xml"; });
  return found;
}

void send_subtree(const Slice& slice, NodeReader& reader, NodeId top, xquery::NodeSink& sink) {
  Tree& tree = slice.tree();
  const storage::Summary& summary = tree.summary();
  const storage::ClassId id = reader.class_of(top);
  if (!has_children(summary.classes[id].kind)) {
    return send_leaf(summary.classes[id], summary.name_of(id), reader.value(top), sink);
  }
  if (id != 0 && !slice.is_cut(top) && has_only_text(summary, id)) {
    sink.start_element(view_of(summary.name_of(id)));
    if (const std::string_view text = reader.value(top); !text.empty()) sink.text(text);
    return sink.end_element();
  }

  tree.expect_subtree(top);
  const storage::NodeTable& table = tree.nodes();
  const NodeId outside = table.parent[top];
  NodeId open = outside;
  const auto close_up_to = [&](NodeId parent) {
    for (; open != parent; open = table.parent[open]) {
      if (table.kind[open] == NodeKind::element && !slice.goes_on(open)) sink.end_element();
    }
  };
  for (NodeId node = top; node <= table.right[top]; ++node) {
    checkpoint_after(1);
    close_up_to(table.parent[node]);
    const storage::ClassId own = table.node_class[node];
    if (has_children(table.kind[node])) open = node;
    if (!slice.owns(node)) continue;
    if (table.kind[node] == NodeKind::element) {
      sink.start_element(view_of(summary.name_of(own)));
      if (node == top && summary.has(NodeKind::declaration)) send_inherited(tree, node, sink);
    } else if (table.kind[node] != NodeKind::document) {
      send_leaf(summary.classes[own], summary.name_of(own), tree.value(node), sink);
    }
  }
  close_up_to(outside);
}

}  // namespace coppice::worker
