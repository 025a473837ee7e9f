#include "tests/oracle/oracle.hpp"

#include <libxml/c14n.h>

#include <algorithm>

#include "base/error.hpp"
#include "tests/oracle/forest.hpp"
#include "tests/oracle/rewrite.hpp"
#include "tests/oracle/session.hpp"
#include "tests/oracle/values.hpp"

namespace coppice::oracle {
namespace {

constexpr std::size_t kMaxPartialMatches = 4000;

void append_items(const Forest& forest, const xmlXPathObject& result, const std::string& document,
                  std::vector<Item>& items) {
  const auto add = [&](const char* type, const std::string& value) {
    items.push_back({document, type, "", value, value});
  };
  if (result.type == XPATH_BOOLEAN) return add("boolean", result.boolval != 0 ? "true" : "false");
  if (result.type == XPATH_NUMBER) return add("number", write_number(result.floatval));
  if (result.type == XPATH_STRING) return add("string", from_libxml(result.stringval));
  for (xmlNode* node : forest.in_order(nodes_of(result))) {
    if (owner(node)->doc == nullptr) {
      add("string", string_value(node));
    } else {
      items.push_back(forest.describe(node));
    }
  }
}

bool passes(xmlNode* node, std::string_view test) {
  if (test == "text()") return node->type == XML_TEXT_NODE;
  const bool attribute = test.starts_with('@');
  if (attribute) test.remove_prefix(1);
  if (node->type != (attribute ? XML_ATTRIBUTE_NODE : XML_ELEMENT_NODE)) return false;
  return test == "*" || (node->ns == nullptr && written_name(node) == test);
}

}  // namespace

Oracle::Oracle(std::span<const Document> documents)
    : forest_(std::make_unique<Forest>(documents)) {}

Oracle::~Oracle() = default;

std::vector<Item> Oracle::evaluate(std::string_view query, const xpath::Bindings& bindings,
                                   bool per_document) const {
  const std::vector<std::string> texts = rewrite(xpath::parse(query, bindings));
  std::vector<Item> items;
  const auto run = [&](const Nodes& roots, const std::string& document) {
    Session session(*forest_, roots, bindings);
    append_items(*forest_, *session.run(texts), document, items);
  };
  if (per_document) {
    for (xmlNode* root : forest_->roots()) run({root}, forest_->document_name(root));
  } else {
    run(forest_->roots(), "");
  }
  return items;
}

std::vector<Item> Oracle::evaluate_verbatim(const std::string& query,
                                            const xpath::Bindings& bindings) const {
  Session session(*forest_, {forest_->roots().front()}, bindings);
  std::vector<Item> items;
  append_items(*forest_, *session.run({&query, 1}), "", items);
  return items;
}

std::vector<std::vector<Item>> Oracle::full_matches(const Twig& twig) const {
  std::vector<Nodes> matches(1);
  for (const Twig::Node& pattern : twig.nodes) {
    std::vector<Nodes> longer;
    for (const Nodes& match : matches) {
      for (xmlNode* above : pattern.parent ? Nodes{match[*pattern.parent]} : forest_->roots()) {
        for (xmlNode* node : subtree(above)) {
          const bool joined = pattern.descendant ? node != above : node->parent == above;
          if (joined && passes(node, pattern.test)) longer.emplace_back(match).push_back(node);
        }
      }
      if (longer.size() > kMaxPartialMatches) throw Error(ErrorCode::limit, "too many matches");
    }
    matches = std::move(longer);
  }
  std::unordered_map<xmlNode*, Item> described;
  std::vector<std::vector<Item>> tuples;
  for (const Nodes& match : matches) {
    std::vector<Item>& tuple = tuples.emplace_back();
    for (xmlNode* node : match) {
      if (!described.contains(node)) described.emplace(node, forest_->describe(node));
      tuple.push_back(described.at(node));
    }
  }
  return tuples;
}

std::string canonical_xml(std::string_view xml) {
  const Owned<xmlDoc> document = parse_document(xml);
  xmlChar* text = nullptr;
  if (!document || xmlC14NDocDumpMemory(document.get(), nullptr, XML_C14N_EXCLUSIVE_1_0, nullptr, 1,
                                        &text) < 0) {
    throw Error(ErrorCode::bad_input, "not well-formed: " + std::string(xml));
  }
  return from_libxml(Owned<xmlChar>(text).get());
}

}  // namespace coppice::oracle
