#include "xpath/xquery/nodes/navigation.hpp"

#include <utility>
#include <vector>

#include "base/long_sort.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// The test `document-node(element(name))`: one element, and no text beside it.
bool has_only_element(const Item& document, const xpath::NodeTest& name) {
  std::size_t elements = 0;
  for (const Item& child : step_from(document, Axis::child)) {
    const NodeKind kind = kind_of(child);
    if (kind == NodeKind::text) return false;
    if (kind != NodeKind::element) continue;
    if (!passes(name_of(child), name)) return false;
    ++elements;
  }
  return elements == 1;
}

}  // namespace

bool passes(const Item& node, const NodeTest& test) {
  if (test.never || (test.kind && kind_of(node) != *test.kind)) return false;
  if (test.needs_element) return has_only_element(node, test.name);
  return test.name.kind == xpath::NodeTest::Kind::any_name || passes(name_of(node), test.name);
}

Items step_from(const Item& node, Axis axis, const NodeTest& test) {
  Reached reached;
  node.source().step({&node, 1}, axis, test, reached);
  return std::move(reached.nodes);
}

std::optional<Item> parent_of(const Item& node) {
  Items parent = step_from(node, Axis::parent);
  if (parent.empty()) return std::nullopt;
  return std::move(parent.front());
}

Item root_of(const Item& node) { return step_from(node, Axis::ancestor_or_self).front(); }

void sort_nodes(Items& nodes, std::size_t first) {
  if (nodes.size() < first + 2) return;
  checkpoint_after(nodes.size() - first);
  // Places are asked for from left to right, which orders the trees that have none yet.
  std::size_t ordered = first + 1;
  for (NodeOrder last = order_of(nodes[first]); ordered < nodes.size(); ++ordered) {
    const NodeOrder next = order_of(nodes[ordered]);
    if (next <= last) break;
    last = next;
  }
  if (ordered == nodes.size()) return;

  std::vector<std::pair<NodeOrder, std::size_t>> keys;
  keys.reserve(nodes.size() - first);
  for (std::size_t at = first; at < nodes.size(); ++at) keys.emplace_back(order_of(nodes[at]), at);
  long_sort(keys.begin(), keys.end());
  Items sorted;
  sorted.reserve(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) {
    if (at > 0 && keys[at].first == keys[at - 1].first) continue;
    sorted.push_back(std::move(nodes[keys[at].second]));
  }
  nodes.resize(first + sorted.size());
  std::ranges::move(sorted, nodes.begin() + static_cast<std::ptrdiff_t>(first));
}

void for_each_flattened(Sequence items, const std::function<void(const Item&)>& visit) {
  // Arrays may nest deeper than the stack allows. These are the sequences still to come.
  std::vector<Sequence> waiting;
  while (!items.empty() || !waiting.empty()) {
    checkpoint_after(1);
    if (items.empty()) {
      items = waiting.back();
      waiting.pop_back();
    } else if (items.front().is(Type::array)) {
      const auto& array = items.front().object<Array>();
      waiting.push_back(items.subspan(1));
      for (std::size_t left = array.size(); left > 0; --left) {
        waiting.push_back(array.member(left - 1));
      }
      items = {};
    } else {
      visit(items.front());
      items = items.subspan(1);
    }
  }
}

void atomize(const Item& item, Items& out) {
  if (is_atomic(item.type())) return out.push_back(item);
  if (item.is(Type::node)) {
    const NodeKind kind = kind_of(item);
    const bool is_untyped = kind <= NodeKind::text || kind == NodeKind::attribute;
    return out.push_back(is_untyped ? value_of(item) : value_of(item).retyped(Type::string));
  }
  if (item.is(Type::array)) {
    return for_each_flattened({&item, 1}, [&](const Item& member) { atomize(member, out); });
  }
  fail("FOTY0013", describe(item) + " has no atomic value",
       item.is(Type::map) ? "Look up one of its entries, as in `$map?key`."
                          : "Call the function, as in `$f()`.");
}

}  // namespace coppice::xquery
