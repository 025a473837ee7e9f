#include <string>

#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"

namespace coppice::xquery {
namespace {

/// Reads `local`, `prefix:local` or `Q{uri}local`.
QName resolve_computed_name(NodeKind kind, const std::string& text, const Namespaces& in_scope) {
  QName name;
  const std::size_t brace = text.starts_with("Q{") ? text.find_first_of("{}", 2) : text.size();
  const bool has_uri = brace < text.size() && text[brace] == '}';
  const std::size_t split = has_uri ? brace : text.find(':');
  const bool has_prefix = !has_uri && split != std::string::npos;
  name.local = split == std::string::npos ? text : text.substr(split + 1);
  if (has_prefix) name.prefix = text.substr(0, split);
  if (!is_ncname(name.local) || (has_prefix && !is_ncname(name.prefix))) {
    fail("XQDY0074", describe(Item::of_view(text, Type::string)) + " is not a valid XML name",
         "A name starts with a letter or '_', and has no spaces.");
  }
  if (has_uri) {
    xpath::normalize_space(text.substr(2, brace - 2), name.uri);
  } else if (name.prefix == "xml") {
    name.uri = kXmlPrefixNamespace;
  } else if (has_prefix || kind == NodeKind::element) {
    const auto bound = in_scope.find(name.prefix);
    if (bound != in_scope.end()) name.uri = bound->second;
    if (has_prefix && name.uri.empty()) {
      fail("XQDY0074", "the prefix of the name '" + text + "' is not declared",
           "Declare it, or give the name as `QName($uri, $name)`.");
    }
  }
  return name;
}

}  // namespace

QName computed_name(NodeKind kind, Sequence value, const Namespaces& in_scope) {
  if (kind == NodeKind::namespace_ && value.empty()) return {};
  if (value.size() != 1) {
    fail("XPTY0004",
         "the name of a constructed node must be one value, not " + std::to_string(value.size()));
  }
  const Item& item = value.front();
  const bool takes_qname = kind == NodeKind::element || kind == NodeKind::attribute;
  if (takes_qname && item.is(Type::qname)) return QName::of(qname_of(item));
  if (!is_string(item.type()) && !item.is(Type::untyped_atomic)) {
    fail("XPTY0004", describe(item) + " cannot be the name of a constructed node",
         takes_qname ? "Give a string or an xs:QName." : "Give a string.");
  }
  std::string text;
  xpath::normalize_space(item.text(), text);
  if (takes_qname) return resolve_computed_name(kind, text, in_scope);
  if (!is_ncname(text) && (kind != NodeKind::namespace_ || !text.empty())) {
    fail(kind == NodeKind::namespace_ ? "XQDY0074" : "XQDY0041",
         describe(item) + " is not a valid XML name without a colon");
  }
  return {.local = std::move(text)};
}

}  // namespace coppice::xquery
