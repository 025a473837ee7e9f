#include "tests/oracle/libxml.hpp"

#include <libxml/parser.h>

namespace coppice::oracle {
namespace {

void collect(xmlNode* node, Nodes& nodes) {
  nodes.push_back(node);
  if (node->type == XML_ELEMENT_NODE) {
    for (xmlAttr* attribute = node->properties; attribute != nullptr; attribute = attribute->next) {
      nodes.push_back(reinterpret_cast<xmlNode*>(attribute));
    }
  } else if (node->type != XML_DOCUMENT_NODE) {
    return;
  }
  for (xmlNode* child = node->children; child != nullptr; child = child->next) {
    collect(child, nodes);
  }
}

}  // namespace

Owned<xmlDoc> parse_document(std::string_view xml) {
  constexpr int kOptions = XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_NOCDATA |
                           XML_PARSE_DTDATTR | XML_PARSE_NOERROR | XML_PARSE_NOWARNING;
  const Owned<xmlParserCtxt> parser(xmlNewParserCtxt());
  parser->sax->externalSubset = nullptr;
  parser->sax->entityDecl = [](void* context, const xmlChar* name, int type, const xmlChar*,
                               const xmlChar* system_id, xmlChar* content) {
    if (system_id == nullptr) xmlSAX2EntityDecl(context, name, type, nullptr, nullptr, content);
  };
  Owned<xmlDoc> document(xmlCtxtReadMemory(parser.get(), xml.data(), static_cast<int>(xml.size()),
                                           nullptr, nullptr, kOptions));
  if (parser->nsWellFormed == 0) document.reset();
  return document;
}

std::string serialise(xmlNode* node) {
  std::string xml;
  if (node->type == XML_DOCUMENT_NODE) {
    for (xmlNode* child = node->children; child != nullptr; child = child->next) {
      if (child->type != XML_DTD_NODE || child->children != nullptr) xml += serialise(child);
    }
    return xml;
  }
  // A copy declares the namespaces that it uses. Without an encoding, attributes come out in ASCII.
  const Owned<xmlDoc> home(xmlNewDoc(nullptr));
  home->encoding = xmlStrdup(to_libxml("UTF-8"));
  const Owned<xmlNode> copy(xmlDocCopyNode(node, home.get(), 1));
  const Owned<xmlBuffer> buffer(xmlBufferCreate());
  xmlNodeDump(buffer.get(), home.get(), copy ? copy.get() : node, 0, 0);
  return from_libxml(xmlBufferContent(buffer.get()));
}

std::string string_value(xmlNode* node) {
  return from_libxml(Owned<xmlChar>(xmlXPathCastNodeToString(node)).get());
}

Nodes subtree(xmlNode* node) {
  Nodes nodes;
  collect(node, nodes);
  return nodes;
}

xmlNode* owner(xmlNode* node) {
  if (node->type != XML_NAMESPACE_DECL) return node;
  return reinterpret_cast<xmlNode*>(reinterpret_cast<xmlNs*>(node)->next);
}

Nodes nodes_of(const xmlXPathObject& value) {
  const xmlNodeSet* set = value.nodesetval;
  return set == nullptr ? Nodes{} : Nodes(set->nodeTab, set->nodeTab + set->nodeNr);
}

}  // namespace coppice::oracle
