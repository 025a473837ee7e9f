#pragma once

#include <libxml/tree.h>
#include <libxml/xpath.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

/// Ownership and strings for libxml2's C interface.
namespace coppice::oracle {

struct LibxmlFree {
  void operator()(xmlDoc* document) const { xmlFreeDoc(document); }
  void operator()(xmlNode* node) const { xmlFreeNode(node); }
  void operator()(xmlChar* text) const { xmlFree(text); }
  void operator()(xmlBuffer* buffer) const { xmlBufferFree(buffer); }
  void operator()(xmlParserCtxt* parser) const { xmlFreeParserCtxt(parser); }
  void operator()(xmlXPathObject* value) const { xmlXPathFreeObject(value); }
  void operator()(xmlXPathContext* context) const { xmlXPathFreeContext(context); }
  void operator()(xmlXPathCompExpr* expression) const { xmlXPathFreeCompExpr(expression); }
};

template <typename T>
using Owned = std::unique_ptr<T, LibxmlFree>;

using Nodes = std::vector<xmlNode*>;

inline const xmlChar* to_libxml(const char* text) { return reinterpret_cast<const xmlChar*>(text); }
inline const xmlChar* to_libxml(const std::string& text) { return to_libxml(text.c_str()); }
inline std::string from_libxml(const xmlChar* text) {
  return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

/// Null unless `xml` is well-formed, namespaces included. Loads nothing external.
Owned<xmlDoc> parse_document(std::string_view xml);

std::string serialise(xmlNode* node);
std::string string_value(xmlNode* node);

inline xmlNode* as_node(xmlDoc* document) { return reinterpret_cast<xmlNode*>(document); }

/// `node` and everything below it, attributes too, in document order.
Nodes subtree(xmlNode* node);

/// The element that a namespace node belongs to; any other node is its own.
xmlNode* owner(xmlNode* node);

/// The nodes of a node-set, as libxml2 holds them. Its namespace nodes die with `value`.
Nodes nodes_of(const xmlXPathObject& value);

}  // namespace coppice::oracle
