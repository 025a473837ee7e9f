#include <array>
#include <memory>
#include <string>
#include <unordered_map>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

using NodesById = std::unordered_map<std::string, Items>;

/// The nodes of one document that each ID leads to. A call keeps that of its last document.
struct IdLookup {
  NodeOrder document;
  NodesById nodes;
};

Items attributes_under(const Item& document) {
  const Items elements = step_from(document, Axis::descendant, {.kind = NodeKind::element});
  Reached attributes;
  for (const Item& element : elements) {
    element.source().step({&element, 1}, Axis::attribute, {}, attributes);
  }
  return std::move(attributes.nodes);
}

/// For each ID, the first element that has it.
NodesById identified_elements(const Item& document) {
  NodesById elements;
  for (const Item& attribute : attributes_under(document)) {
    if (!attribute.source().is_id(attribute)) continue;
    std::string id;
    xpath::normalize_space(value_of(attribute).text(), id);
    if (xpath::name_length(id) != id.size() || elements.contains(id)) continue;
    elements.emplace(std::move(id), step_from(attribute, Axis::parent));
  }
  return elements;
}

/// For each ID, the other attributes that list it. No source records which attributes a DTD has
/// typed as IDREF, so all of them count.
NodesById referring_attributes(const Item& document) {
  const NodesById known = identified_elements(document);
  NodesById references;
  if (known.empty()) return references;
  for (const Item& attribute : attributes_under(document)) {
    if (attribute.source().is_id(attribute)) continue;
    const Item value = value_of(attribute);
    for (const std::string_view token : xpath::split_tokens(value.text())) {
      const std::string id{token};
      if (known.contains(id)) references[id].push_back(attribute);
    }
  }
  return references;
}

const NodesById& id_lookup(Call& call, NodesById (*build)(const Item& document)) {
  const Item root = root_of(call.arguments[1][0]);
  if (kind_of(root) != NodeKind::document) {
    fail("FODC0001", "IDs can be looked up only in a tree whose root is a document",
         "Put `document { ... }` around the tree.");
  }
  if (!call.memo || static_cast<IdLookup*>(call.memo.get())->document != order_of(root)) {
    call.memo = std::make_shared<IdLookup>(IdLookup{order_of(root), build(root)});
  }
  return static_cast<IdLookup*>(call.memo.get())->nodes;
}

/// With `splits`, each string may list several IDs.
void push_by_ids(Call& call, const NodesById& nodes, bool splits) {
  const std::size_t first = call.out.size();
  for (const Item& ids : call.arguments[0]) {
    const std::vector<std::string_view> tokens = xpath::split_tokens(ids.text());
    if (!splits && tokens.size() > 1) continue;
    for (const std::string_view token : tokens) {
      const auto found = nodes.find(std::string{token});
      if (found == nodes.end()) continue;
      call.out.insert(call.out.end(), found->second.begin(), found->second.end());
    }
  }
  sort_nodes(call.out, first);
}

void fn_id(Call& call) { push_by_ids(call, id_lookup(call, identified_elements), true); }
void fn_idref(Call& call) { push_by_ids(call, id_lookup(call, referring_attributes), false); }

void fn_generate_id(Call& call) {
  if (call.arguments[0].empty()) return call.out.push_back(Item::of_text(""));
  const NodeOrder order = order_of(call.arguments[0][0]);
  call.out.push_back(
      Item::of_text(formatted("{}{:x}n{:x}", order.tree < kFirstConstructedTree ? 'd' : 't',
                              order.tree % kFirstConstructedTree, order.label)));
}

constexpr auto kIdentifierBuiltins = std::to_array<Builtin>({
    {.signature = "fn:id($ids as xs:string*) as element()*", .body = "fn:id($ids, .)"},
    {"fn:id($ids as xs:string*, $node as node()) as element()*", fn_id},
    // Without a schema no element is itself an ID, so this is the same function.
    {.signature = "fn:element-with-id($ids as xs:string*) as element()*", .body = "fn:id($ids, .)"},
    {"fn:element-with-id($ids as xs:string*, $node as node()) as element()*", fn_id},
    {.signature = "fn:idref($ids as xs:string*) as node()*", .body = "fn:idref($ids, .)"},
    {"fn:idref($ids as xs:string*, $node as node()) as node()*", fn_idref},
    {.signature = "fn:generate-id() as xs:string", .body = "fn:generate-id(.)"},
    {"fn:generate-id($node as node()?) as xs:string", fn_generate_id},
});

}  // namespace

std::span<const Builtin> identifier_builtins() { return kIdentifierBuiltins; }

}  // namespace coppice::xquery
