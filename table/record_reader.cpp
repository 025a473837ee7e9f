#include "table/record_reader.hpp"

#include "xpath/strings.hpp"

namespace coppice::table {

std::string excerpt_of(std::string_view text) {
  constexpr double kCharacters = 60;
  std::string line;
  xpath::normalize_space(text, line);
  return std::string(xpath::substring(line, 1, kCharacters));
}

RecordReader::RecordReader(storage::Tree& tree, WriteXml write_xml)
    : tree_(&tree), table_(&tree.nodes()), write_xml_(std::move(write_xml)) {
  const storage::Summary& summary = tree.summary();
  for (const storage::ClassId id : summary.named("nil")) {
    const storage::NodeName& name = summary.name_of(id);
    // Lenient reading leaves a prefix that is not declared without a namespace.
    const bool is_xsi = name.uri.empty() ? name.prefix() == "xsi"
                                         : name.uri == "http://www.w3.org/2001/XMLSchema-instance";
    if (!is_xsi || summary.classes[id].kind != NodeKind::attribute) continue;
    nil_classes_.resize(summary.classes.size());
    nil_classes_[id] = true;
    has_nil_ = true;
  }
}

bool RecordReader::has_child_elements(NodeId element) const {
  for (NodeId node = element + 1; node <= table_->right[element]; ++node) {
    if (table_->kind[node] == NodeKind::element) return true;
  }
  return false;
}

bool RecordReader::says_nil(NodeId element) const {
  const NodeId content = table_->content_of(element);
  for (NodeId node = element + 1; node < content; ++node) {
    if (!is_nil_attribute(node)) continue;
    const std::string_view value = tree_->value(node);
    return (value == "true" || value == "1") && !has_child_elements(element) &&
           is_blank(text(element, content));
  }
  return false;
}

}  // namespace coppice::table
