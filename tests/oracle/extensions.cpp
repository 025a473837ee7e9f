#include <libxml/xpathInternals.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <sstream>

#include "tests/oracle/session.hpp"
#include "tests/oracle/values.hpp"

namespace coppice::oracle {
namespace {

using Value = Owned<xmlXPathObject>;

/// One call of an extension function. `rewrite` has converted the arguments.
struct Call {
  Session& session;
  xmlNode* context_node;
  std::vector<Value> arguments;

  bool is_set(std::size_t i) const { return arguments[i]->type == XPATH_NODESET; }
  Nodes nodes(std::size_t i) const { return session.forest().in_order(nodes_of(*arguments[i])); }
  double number(std::size_t i) const { return arguments[i]->floatval; }
  /// Empty for an optional argument that is absent.
  std::string text(std::size_t i) const {
    return i < arguments.size() ? from_libxml(arguments[i]->stringval) : "";
  }

  std::vector<std::string> texts(std::size_t i) const {
    if (!is_set(i)) return {text(i)};
    std::vector<std::string> values;
    for (xmlNode* node : nodes(i)) values.push_back(string_value(node));
    return values;
  }

  std::vector<double> numbers(std::size_t i) const {
    if (!is_set(i)) return {number(i)};
    std::vector<double> values;
    for (const std::string& value : texts(i)) values.push_back(read_number(value));
    return values;
  }
};

Value value_of(bool value) { return Value(xmlXPathNewBoolean(value ? 1 : 0)); }
Value value_of(double value) { return Value(xmlXPathNewFloat(value)); }
Value value_of(const std::string& value) { return Value(xmlXPathNewCString(value.c_str())); }
Value value_of(const Nodes& nodes) {
  Value set(xmlXPathNewNodeSet(nullptr));
  for (xmlNode* node : nodes) xmlXPathNodeSetAddUnique(set->nodesetval, node);
  return set;
}

Value each(const Call& call) {
  std::vector<Value> parts;
  Nodes all;
  for (xmlNode* node : call.nodes(0)) {
    parts.push_back(call.session.evaluate_at(static_cast<std::size_t>(call.number(1)), node));
    std::ranges::copy(nodes_of(*parts.back()), std::back_inserter(all));
  }
  return value_of(call.session.forest().in_order(all));
}

Value compare_numbers(const Call& call) {
  const std::string op = call.text(0);
  const std::vector<double> rights = call.numbers(2);
  for (const double left : call.numbers(1)) {
    for (const double right : rights) {
      const bool holds = op == "!=" ? left != right
                                    : (op.starts_with('<') && left < right) ||
                                          (op.starts_with('>') && left > right) ||
                                          (op.ends_with('=') && left == right);
      if (holds) return value_of(true);
    }
  }
  return value_of(false);
}

/// A node's tokens are looked up in its own document, and a string's in those of the 2nd argument.
Value find_ids(const Call& call) {
  const std::vector<std::string> texts = call.texts(0);
  const Nodes sources = call.is_set(0) ? call.nodes(0) : Nodes{};
  Nodes found;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    xmlDoc* own = sources.empty() ? nullptr : owner(sources[i])->doc;
    for (xmlNode* root : own == nullptr ? call.nodes(1) : Nodes{as_node(own)}) {
      std::istringstream tokens(texts[i]);
      for (std::string token; tokens >> token;) {
        if (const xmlAttr* id = xmlGetID(root->doc, to_libxml(token))) found.push_back(id->parent);
      }
    }
  }
  return value_of(call.session.forest().in_order(found));
}

Value owner_lang(const Call& call) {
  const Owned<xmlChar> declared(xmlNodeGetLang(owner(call.context_node)));
  return value_of(declared && change_case(from_libxml(declared.get()) + '-', false)
                                  .starts_with(change_case(call.text(0) + '-', false)));
}

double total(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

Value extreme(const Call& call, bool greatest) {
  const std::vector<double> values = call.numbers(0);
  if (values.empty() || std::ranges::any_of(values, [](double v) { return std::isnan(v); })) {
    return value_of(std::nan(""));
  }
  return value_of(greatest ? std::ranges::max(values) : std::ranges::min(values));
}

Value average(const Call& call) {
  if (!call.is_set(0)) return value_of(call.number(0));
  const std::vector<double> values = call.numbers(0);
  return value_of(total(values) / static_cast<double>(values.size()));
}

Value distinct_values(const Call& call) {
  std::set<std::string> seen;
  Nodes nodes;
  for (const std::string& text : call.texts(0)) {
    if (seen.insert(text).second) nodes.push_back(call.session.make_string_node(text, seen.size()));
  }
  return value_of(nodes);
}

Value string_join(const Call& call) {
  const std::vector<std::string> texts = call.texts(0);
  std::string joined;
  for (std::size_t i = 0; i < texts.size(); ++i) joined += (i > 0 ? call.text(1) : "") + texts[i];
  return value_of(joined);
}

Value is_property(const Call& call) {
  const xmlElementType type = call.context_node->type;
  return value_of(type == XML_ATTRIBUTE_NODE || type == XML_NAMESPACE_DECL);
}

const std::map<std::string, Value (*)(const Call&)>& extensions() {
  static const std::map<std::string, Value (*)(const Call&)> table = {
      {"roots", [](const Call& c) { return value_of(c.session.roots()); }},
      {"root", [](const Call& c) { return value_of(Nodes{as_node(owner(c.context_node)->doc)}); }},
      {"ordered", [](const Call& c) { return value_of(c.nodes(0)); }},
      {"each", each},
      {"is-property", is_property},
      {"read-number", [](const Call& c) { return value_of(read_number(c.text(0))); }},
      {"write-number", [](const Call& c) { return value_of(write_number(c.number(0))); }},
      {"compare-numbers", compare_numbers},
      {"total", [](const Call& c) { return value_of(total(c.numbers(0))); }},
      {"find-ids", find_ids},
      {"owner-lang", owner_lang},
      {"min", [](const Call& c) { return extreme(c, false); }},
      {"max", [](const Call& c) { return extreme(c, true); }},
      {"avg", average},
      {"distinct-values", distinct_values},
      {"string-join", string_join},
      {"ends-with", [](const Call& c) { return value_of(c.text(0).ends_with(c.text(1))); }},
      {"lower-case", [](const Call& c) { return value_of(change_case(c.text(0), false)); }},
      {"upper-case", [](const Call& c) { return value_of(change_case(c.text(0), true)); }},
      {"matches",
       [](const Call& c) { return value_of(regex_matches(c.text(0), c.text(1), c.text(2))); }},
      {"replace",
       [](const Call& c) {
         return value_of(regex_replace(c.text(0), c.text(1), c.text(2), c.text(3)));
       }},
  };
  return table;
}

void dispatch(xmlXPathParserContext* parser, int count) {
  const xmlXPathContext& context = *parser->context;
  Call call{*static_cast<Session*>(context.userData), context.node, std::vector<Value>(count)};
  for (int i = count; i > 0; --i) call.arguments[i - 1].reset(valuePop(parser));
  try {
    valuePush(parser, extensions().at(from_libxml(context.function))(call).release());
  } catch (const std::exception&) {
    call.session.defer_current_exception();
    parser->error = XPATH_EXPR_ERROR;
  }
}

}  // namespace

void register_extensions(xmlXPathContext& context) {
  for (const auto& [name, function] : extensions()) {
    xmlXPathRegisterFunc(&context, to_libxml(name), dispatch);
  }
}

}  // namespace coppice::oracle
