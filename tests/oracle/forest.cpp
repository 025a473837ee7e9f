#include "tests/oracle/forest.hpp"

#include <map>
#include <utility>

#include "base/error.hpp"

namespace coppice::oracle {
namespace {

/// libxml2's axes walk into a DTD, and its `preceding` axis omits a document's first child if that
/// is an element. An empty DTD in first place, which no node test matches, cures both.
void put_empty_dtd_first(xmlDoc* tree) {
  if (xmlDtd* declared = tree->intSubset) {
    xmlUnlinkNode(reinterpret_cast<xmlNode*>(declared));
    xmlFreeDtd(declared);
  }
  xmlDtd* empty = xmlCreateIntSubset(tree, to_libxml("empty"), nullptr, nullptr);
  auto* node = reinterpret_cast<xmlNode*>(empty);
  if (tree->children != node) xmlAddPrevSibling(tree->children, node);
  tree->intSubset = empty;
}

const char* type_name(const xmlNode* node) {
  switch (node->type) {
    case XML_DOCUMENT_NODE: return "document";
    case XML_ELEMENT_NODE: return "element";
    case XML_ATTRIBUTE_NODE: return "attribute";
    case XML_COMMENT_NODE: return "comment";
    case XML_PI_NODE: return "pi";
    case XML_NAMESPACE_DECL: return "namespace";
    default: return "text";
  }
}

}  // namespace

Forest::Forest(std::span<const Document> documents) {
  for (const Document& document : documents) {
    xmlDoc* tree = trees_.emplace_back(parse_document(document.xml)).get();
    if (tree == nullptr) throw Error(ErrorCode::bad_input, document.name + " is ill-formed");
    put_empty_dtd_first(tree);
    roots_.push_back(as_node(tree));
    names_.emplace(tree, document.name);
    for (const xmlNode* node : subtree(as_node(tree))) ranks_.emplace(node, ranks_.size());
  }
}

Nodes Forest::in_order(const Nodes& nodes) const {
  std::map<std::pair<std::size_t, std::string>, xmlNode*> by_place;
  for (xmlNode* node : nodes) {
    const auto rank = ranks_.find(owner(node));
    by_place.try_emplace({rank == ranks_.end() ? node->line : rank->second,
                          node->type == XML_NAMESPACE_DECL ? ':' + written_name(node) : ""},
                         node);
  }
  Nodes ordered;
  for (const auto& [place, node] : by_place) ordered.push_back(node);
  return ordered;
}

const std::string& Forest::document_name(xmlNode* node) const {
  return names_.at(owner(node)->doc);
}

Item Forest::describe(xmlNode* node) const {
  Item item{document_name(node), type_name(node), written_name(node), string_value(node)};
  const bool has_markup = node->type == XML_ELEMENT_NODE || node->type == XML_DOCUMENT_NODE;
  item.xml = has_markup ? serialise(node) : item.value;
  return item;
}

std::string written_name(xmlNode* node) {
  switch (node->type) {
    case XML_NAMESPACE_DECL: return from_libxml(reinterpret_cast<xmlNs*>(node)->prefix);
    case XML_PI_NODE: return from_libxml(node->name);
    case XML_ELEMENT_NODE:
    case XML_ATTRIBUTE_NODE:
      if (node->ns == nullptr || node->ns->prefix == nullptr) return from_libxml(node->name);
      return from_libxml(node->ns->prefix) + ':' + from_libxml(node->name);
    default: return "";
  }
}

}  // namespace coppice::oracle
