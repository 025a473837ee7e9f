#include <algorithm>
#include <array>
#include <iterator>
#include <string>

#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/atomic/uri_reference.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/deep_equal.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/library/node_path.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// Runs a function of an optional node, whose result for none is empty.
template <void (*Run)(const Item& node, Call& call)>
void if_node(Call& call) {
  if (!call.arguments[0].empty()) Run(call.arguments[0][0], call);
}

void fn_string_of_item(Call& call) {
  if (call.arguments[0].empty()) return call.out.push_back(Item::of_text(""));
  const Item& item = call.arguments[0][0];
  if (item.is(Type::node)) return call.out.push_back(value_of(item).retyped(Type::string));
  if (!is_atomic(item.type())) {
    fail("FOTY0014", describe(item) + " has no string value",
         "Use serialize($value, map {'method': 'adaptive'}) to see it as text.");
  }
  call.out.push_back(is_text(item.type()) ? item.retyped(Type::string)
                                          : Item::of_text(text_of(item)));
}

void fn_node_name(const Item& node, Call& call) {
  const NameView name = name_of(node);
  if (!name.local.empty()) call.out.push_back(qname_item(name));
}

template <std::string_view NameView::*Part, Type ResultType>
void fn_name_part(Call& call) {
  if (call.arguments[0].empty()) return call.out.push_back(Item::of_text("", ResultType));
  const Item& node = call.arguments[0][0];
  const std::string_view part = name_of(node).*Part;
  call.out.push_back(part.empty() ? Item::of_text("", ResultType)
                                  : Item::of_view(part, ResultType, node.owner()));
}

void fn_written_name(Call& call) {
  const NameView name = call.arguments[0].empty() ? NameView{} : name_of(call.arguments[0][0]);
  if (name.prefix.empty()) return fn_name_part<&NameView::local, Type::string>(call);
  call.out.push_back(Item::of_text(name.written()));
}

void fn_nilled(const Item& node, Call& call) {
  if (kind_of(node) == NodeKind::element) call.out.push_back(Item::of_boolean(false));
}

/// The values of an attribute such as `xml:lang` on the node and its ancestors, outermost first.
Items inherited_values(Sequence line, std::string_view local) {
  const NodeTest test{.kind = NodeKind::attribute,
                      .name = {.kind = xpath::NodeTest::Kind::expanded_name,
                               .local = std::string{local},
                               .uri = std::string{kXmlPrefixNamespace}}};
  Reached found;
  for (const Item& node : line) node.source().step({&node, 1}, Axis::attribute, test, found);
  for (Item& attribute : found.nodes) attribute = value_of(attribute);
  return std::move(found.nodes);
}

void fn_lang(Call& call) {
  const Items declared =
      inherited_values(step_from(call.arguments[1][0], Axis::ancestor_or_self), "lang");
  const std::string_view wanted = text_argument(call, 0);
  call.out.push_back(Item::of_boolean(!declared.empty() &&
                                      xpath::language_matches(declared.back().text(), wanted)));
}

void fn_base_uri(const Item& node, Call& call) {
  const Items line = step_from(node, Axis::ancestor_or_self);
  if (kind_of(line.front()) > NodeKind::element) return;
  std::string uri = node.source().tree_uri(node);
  for (const Item& base : inherited_values(line, "base")) {
    uri = uri.empty() ? std::string{base.text()} : resolve_uri(base.text(), uri);
  }
  if (!uri.empty()) call.out.push_back(Item::of_text(uri, Type::any_uri));
}

void fn_document_uri(const Item& node, Call& call) {
  if (kind_of(node) != NodeKind::document || order_of(node).tree >= kFirstConstructedTree) return;
  call.out.push_back(Item::of_text(node.source().tree_uri(node), Type::any_uri));
}

void fn_root(const Item& node, Call& call) { call.out.push_back(root_of(node)); }

void op_document_root(Call& call) {
  const Item& item = call.arguments[0][0];
  if (!item.is(Type::node)) {
    fail("XPTY0020", "a path that starts with '/' needs a node, but has " + describe(item));
  }
  Item root = root_of(item);
  if (kind_of(root) != NodeKind::document) {
    fail("XPDY0050", "a path starts with '/' in a tree whose root is not a document",
         "Start it with './', or put `document { ... }` around the tree.");
  }
  call.out.push_back(std::move(root));
}

void fn_path(const Item& node, Call& call) {
  call.out.push_back(Item::of_text(memo_of<NodePaths>(call).path_of(node)));
}

void fn_has_children(Call& call) {
  const Sequence node = call.arguments[0];
  call.out.push_back(Item::of_boolean(!node.empty() && !step_from(node[0], Axis::child).empty()));
}

Items in_document_order(Sequence nodes) {
  Items sorted(nodes.begin(), nodes.end());
  // Even a lone tree takes its place now, so that trees are ordered as the operands are.
  if (sorted.size() == 1) order_of(sorted[0]);
  sort_nodes(sorted);
  return sorted;
}

/// Whether `outer` is an ancestor of `inner`. It climbs no further than to the place of `outer`.
bool encloses(const Item& outer, const Item& inner) {
  const NodeOrder place = order_of(outer);
  std::optional<Item> above = parent_of(inner);
  while (above && order_of(*above) > place) above = parent_of(*above);
  return above && order_of(*above) == place;
}

void fn_innermost(Call& call) {
  const Items nodes = in_document_order(call.arguments[0]);
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    if (at + 1 == nodes.size() || !encloses(nodes[at], nodes[at + 1]))
      call.out.push_back(nodes[at]);
  }
}

void fn_outermost(Call& call) {
  const std::size_t first = call.out.size();
  for (Item& node : in_document_order(call.arguments[0])) {
    if (call.out.size() == first || !encloses(call.out.back(), node)) {
      call.out.push_back(std::move(node));
    }
  }
}

/// `Merge` is `std::ranges::set_union` or the like.
template <const auto& Merge>
void op_node_sets(Call& call) {
  const Items left = in_document_order(call.arguments[0]);
  const Items right = in_document_order(call.arguments[1]);
  const auto order = [](const Item& node) { return order_of(node); };
  Merge(left, right, std::back_inserter(call.out), std::less{}, order, order);
}

template <typename Holds>
void op_compare_nodes(Call& call) {
  if (call.arguments[0].empty() || call.arguments[1].empty()) return;
  const NodeOrder left = order_of(call.arguments[0][0]);
  call.out.push_back(Item::of_boolean(Holds{}(left, order_of(call.arguments[1][0]))));
}

void fn_deep_equal(Call& call) {
  const CompareRules rules = rules_argument(call, 2);
  call.out.push_back(Item::of_boolean(deep_equal(call.arguments[0], call.arguments[1], rules)));
}

/// The form of a function that takes the context item.
constexpr Builtin on_focus(std::string_view signature, std::string_view body) {
  return {.signature = signature, .body = body};
}

constexpr auto kNodeBuiltins = std::to_array<Builtin>({
    on_focus("fn:data() as xs:anyAtomicType*", "fn:data(.)"),
    on_focus("fn:string() as xs:string", "fn:string(.)"),
    {"fn:string($item as item()?) as xs:string", fn_string_of_item},
    on_focus("fn:node-name() as xs:QName?", "fn:node-name(.)"),
    {"fn:node-name($node as node()?) as xs:QName?", if_node<fn_node_name>},
    on_focus("fn:name() as xs:string", "fn:name(.)"),
    {"fn:name($node as node()?) as xs:string", fn_written_name},
    on_focus("fn:local-name() as xs:string", "fn:local-name(.)"),
    {"fn:local-name($node as node()?) as xs:string", fn_name_part<&NameView::local, Type::string>},
    on_focus("fn:namespace-uri() as xs:anyURI", "fn:namespace-uri(.)"),
    {"fn:namespace-uri($node as node()?) as xs:anyURI",
     fn_name_part<&NameView::uri, Type::any_uri>},
    on_focus("fn:nilled() as xs:boolean?", "fn:nilled(.)"),
    {"fn:nilled($node as node()?) as xs:boolean?", if_node<fn_nilled>},
    on_focus("fn:lang($language as xs:string?) as xs:boolean", "fn:lang($language, .)"),
    {"fn:lang($language as xs:string?, $node as node()) as xs:boolean", fn_lang},
    on_focus("fn:base-uri() as xs:anyURI?", "fn:base-uri(.)"),
    {"fn:base-uri($node as node()?) as xs:anyURI?", if_node<fn_base_uri>},
    on_focus("fn:document-uri() as xs:anyURI?", "fn:document-uri(.)"),
    {"fn:document-uri($node as node()?) as xs:anyURI?", if_node<fn_document_uri>},
    on_focus("fn:root() as node()", "fn:root(.)"),
    {"fn:root($node as node()?) as node()?", if_node<fn_root>},
    on_focus("fn:path() as xs:string?", "fn:path(.)"),
    {"fn:path($node as node()?) as xs:string?", if_node<fn_path>},
    on_focus("fn:has-children() as xs:boolean", "fn:has-children(.)"),
    {"fn:has-children($node as node()?) as xs:boolean", fn_has_children},
    {"fn:innermost($nodes as node()*) as node()*", fn_innermost},
    {"fn:outermost($nodes as node()*) as node()*", fn_outermost},
    {"fn:deep-equal($one as item()*, $other as item()*) as xs:boolean", fn_deep_equal},
    {"fn:deep-equal($one as item()*, $other as item()*, $collation as xs:string) as xs:boolean",
     fn_deep_equal},
    {"op:union($left as node()*, $right as node()*) as node()*",
     op_node_sets<std::ranges::set_union>},
    {"op:intersect($left as node()*, $right as node()*) as node()*",
     op_node_sets<std::ranges::set_intersection>},
    {"op:except($left as node()*, $right as node()*) as node()*",
     op_node_sets<std::ranges::set_difference>},
    {"op:is($left as node()?, $right as node()?) as xs:boolean?",
     op_compare_nodes<std::equal_to<>>},
    {"op:precedes($left as node()?, $right as node()?) as xs:boolean?",
     op_compare_nodes<std::less<>>},
    {"op:follows($left as node()?, $right as node()?) as xs:boolean?",
     op_compare_nodes<std::greater<>>},
    {"op:document-root($item as item()) as document-node()", op_document_root},
});

}  // namespace

std::span<const Builtin> node_builtins() { return kNodeBuiltins; }

}  // namespace coppice::xquery
