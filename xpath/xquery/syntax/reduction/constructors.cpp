// Reduces the constructors of nodes, and applies the namespaces that direct ones declare.

#include <algorithm>

#include "base/format.hpp"
#include "xpath/xquery/syntax/grammar/scanner.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// In the order of `NodeKind`.
constexpr auto kConstructorKeywords = std::to_array<std::string_view>(
    {"document", "element", "text", "comment", "processing-instruction", "attribute", "namespace"});

bool declares_namespace(const Tree& attribute) {
  return attribute.name.prefix == "xmlns" || attribute.name.written() == "xmlns";
}

}  // namespace

Namespaces Reducer::copied(const Namespaces& namespaces, std::uint32_t offset) {
  constexpr std::size_t kBytesOfBinding = 128;
  constexpr std::size_t kBytesOfPart = 1024;
  std::size_t bytes = 0;
  for (const auto& [prefix, uri] : namespaces)
    bytes += kBytesOfBinding + prefix.size() + uri.size();
  charge(bytes / kBytesOfPart, offset);
  return namespaces;
}

void Reducer::declare_namespaces(const Tree& attributes) {
  std::set<std::string> prefixes;
  for (const Tree& attribute : attributes.parts) {
    if (!declares_namespace(attribute)) continue;
    const std::string prefix = attribute.name.is_plain() ? "" : attribute.name.local;
    if (!std::ranges::all_of(attribute.parts,
                             [](auto& part) { return part.is(Form::characters); })) {
      names_->refuse(attribute.offset, "XQST0022", "a namespace declaration cannot be computed",
                     "Use a constructor in the content, as in { namespace p { $uri } }.");
    }
    const std::string uri = attribute.parts.empty() ? "" : collapsed(attribute[0].text);
    names_->check_binding(prefix, uri, attribute.offset);
    if (!prefixes.insert(prefix).second) {
      names_->refuse(attribute.offset, "XQST0071",
                     formatted("the element declares {} twice", attribute.name.written()),
                     "Remove one declaration.");
    }
    if (!prefix.empty() && uri.empty()) {
      names_->refuse(attribute.offset, "XQST0085", "XML 1.0 cannot undeclare a prefix",
                     "Give it a URI, or remove the declaration.");
    }
    names_->in_scope[prefix] = uri;
    if (prefix != "xml") names_->constructed[prefix] = uri;
  }
}

Expr Reducer::direct_element(const Tree& tree) {
  std::optional<std::pair<Namespaces, Namespaces>> outer;
  if (std::ranges::any_of(tree[0].parts, declares_namespace)) {
    outer.emplace(copied(names_->in_scope, tree.offset), names_->constructed);
    declare_namespaces(tree[0]);
  }
  core::Construct element{NodeKind::element, false, names_->element_name(tree),
                          copied(names_->constructed, tree.offset), tree.text == "child"};
  Exprs content;
  std::set<std::string> seen;
  for (const Tree& attribute : tree[0].parts) {
    if (declares_namespace(attribute)) continue;
    QName name = names_->resolve(attribute);
    if (!seen.insert(expanded(name)).second) {
      names_->refuse(attribute.offset, "XQST0040",
                     formatted("the element has the attribute {} twice", attribute.name.written()),
                     "Remove one.");
    }
    Exprs value = reduce_parts(attribute);
    for (std::size_t at = 0; at < value.size(); ++at) {
      if (!attribute[at].is(Form::characters)) value[at] = atomized(std::move(value[at]));
    }
    content.emplace_back(core::Construct{NodeKind::attribute, false, std::move(name), {}, true},
                         std::move(value), attribute.offset);
  }
  for (const Tree& part : std::span(tree.parts).subspan(1)) {
    if (part.is(Form::boundary_space) && !keeps_boundary_space_) continue;
    content.push_back(reduce(part));
  }
  if (outer) std::tie(names_->in_scope, names_->constructed) = std::move(*outer);
  return {std::move(element), std::move(content), tree.offset};
}

Expr Reducer::constructor(const Tree& tree) {
  const auto kind = static_cast<NodeKind>(std::ranges::find(kConstructorKeywords, tree.text) -
                                          kConstructorKeywords.begin());
  core::Construct node{kind, tree[0].is_present()};
  Exprs operands = reduce_parts(tree);
  const bool is_element = kind == NodeKind::element;
  if (node.has_computed_name) {
    operands[0] = atomized(std::move(operands[0]));
    if (is_element || kind == NodeKind::attribute) {
      node.namespaces = copied(names_->in_scope, tree.offset);
    }
  } else {
    node.name = is_element ? names_->element_name(tree) : names_->resolve(tree);
    if (is_element) node.namespaces = copied(names_->constructed, tree.offset);
  }
  if (!is_element && kind != NodeKind::document) {
    operands.back() = atomized(std::move(operands.back()));
  }
  return {std::move(node), std::move(operands), tree.offset};
}

}  // namespace coppice::xquery::syntax
