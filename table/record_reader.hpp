// The view of a tree that both passes over the records share: which attributes are fields, which
// elements are null, and what an element's text is. It hides whether a store holds the tree.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "storage/segment/tree.hpp"

namespace coppice::table {

using storage::kNone;
using storage::NodeId;
using storage::NodeKind;

inline bool is_blank(std::string_view text) {
  for (const char character : text) {
    if (static_cast<unsigned char>(character) > ' ') return false;
  }
  return true;
}

/// The start of a text, on one line, for an example or a message.
std::string excerpt_of(std::string_view text);

/// Views last as long as the tree. No node that it is asked about may be cut.
class RecordReader {
 public:
  /// Appends an element as XML.
  using WriteXml = std::function<void(NodeId, std::string&)>;

  RecordReader(storage::Tree& tree, WriteXml write_xml);

  storage::Tree& tree() const { return *tree_; }
  const storage::NodeTable& table() const { return *table_; }
  const std::string& name(NodeId node) const {
    return tree_->summary().name_of(table_->node_class[node]).qualified;
  }
  std::string_view document_of(NodeId node) const {
    return tree_->document_name(table_->tree_of(node));
  }
  void write_xml(NodeId element, std::string& out) const { write_xml_(element, out); }

  /// Whether an attached node is an attribute other than `xsi:nil`.
  bool is_field(NodeId node) const {
    return table_->kind[node] == NodeKind::attribute && !is_nil_attribute(node);
  }

  /// Whether an element has `xsi:nil="true"`, and no content that a null would lose.
  bool is_nil(NodeId element) const { return has_nil_ && says_nil(element); }

  bool has_child_elements(NodeId element) const;

  /// A node's string value. `content` is `table().content_of(node)`.
  std::string_view text(NodeId node, NodeId content) const {
    const NodeId last = table_->right[node];
    if (content > last && has_children(table_->kind[node])) return "";
    // A stored segment has the value of a text node at hand, but may have to join an element's.
    const bool is_one_text = content == last && table_->kind[last] == NodeKind::text;
    return tree_->value(is_one_text ? last : node);
  }

 private:
  bool is_nil_attribute(NodeId node) const {
    return has_nil_ && nil_classes_[table_->node_class[node]];
  }
  bool says_nil(NodeId element) const;

  storage::Tree* tree_;
  const storage::NodeTable* table_;
  WriteXml write_xml_;
  bool has_nil_ = false;           // the tree has an attribute `xsi:nil`
  std::vector<bool> nil_classes_;  // if so, which classes are of such
};

}  // namespace coppice::table
