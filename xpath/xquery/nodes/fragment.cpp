#include "xpath/xquery/nodes/fragment.hpp"

#include <algorithm>
#include <utility>

#include "base/supervision.hpp"

namespace coppice::xquery {

std::uint64_t Fragment::place_of(std::size_t tree) const {
  // One counter serves the process, so that trees from any threads and fragments differ.
  static std::atomic<std::uint64_t> next_place = kFirstConstructedTree;
  std::uint64_t place = places_[tree].load(std::memory_order_relaxed);
  if (place != 0) return place;
  const std::uint64_t fresh = next_place.fetch_add(1, std::memory_order_relaxed);
  return places_[tree].compare_exchange_strong(place, fresh) ? fresh : place;
}

NodeOrder Fragment::order(const Item& node) const {
  const std::size_t tree = forest_.tree_of(node.node());
  // The low half of the label is left for the element's namespace nodes.
  return {place_of(tree), std::uint64_t{node.node() - forest_.roots[tree]} << 32};
}

void Fragment::write(const Item& node, NodeSink& sink) const {
  const std::vector<Forest::Node>& nodes = forest_.nodes;
  const std::uint32_t top = node.node();
  const std::uint32_t end = forest_.end_of(top);
  const std::uint32_t outside = nodes[top].kind == NodeKind::document ? top : nodes[top].parent;
  std::uint32_t open = outside;
  for (std::uint32_t at = top; at < end; ++at) {
    checkpoint_after(1);
    const Forest::Node& it = nodes[at];
    if (it.kind == NodeKind::document) continue;
    for (; open != it.parent; open = nodes[open].parent) sink.end_element();
    const NameView& its_name = forest_.names[it.name];
    switch (it.kind) {
      case NodeKind::element: {
        sink.start_element(its_name);
        const ScopeId outer = open == outside ? kEmptyScope : nodes[open].scope();
        open = at;
        if (outer == it.scope()) break;
        for (const Binding& binding : forest_.scopes.changes(outer, it.scope())) {
          sink.declaration(binding.prefix, binding.uri);
        }
        break;
      }
      case NodeKind::attribute: sink.attribute(its_name, forest_.value_of(at), it.is_id); break;
      case NodeKind::text: sink.text(forest_.value_of(at)); break;
      case NodeKind::comment: sink.comment(forest_.value_of(at)); break;
      case NodeKind::processing_instruction:
        sink.processing_instruction(its_name.local, forest_.value_of(at));
        break;
      default: break;
    }
  }
  for (; open != outside; open = nodes[open].parent) sink.end_element();
}

Namespaces Fragment::namespaces(const Item& element) const {
  Namespaces all;
  const Forest::Node& it = forest_.nodes[element.node()];
  if (it.kind != NodeKind::element) return all;
  for (const Binding& binding : forest_.scopes.changes(kEmptyScope, it.scope())) {
    all.emplace(binding.prefix, binding.uri);
  }
  return all;
}

void Fragment::encode(std::string& out) const {
  forest_.encode(out);
  std::vector<std::pair<std::uint64_t, std::size_t>> placed;
  for (std::size_t tree = 0; tree < places_.size(); ++tree) {
    const std::uint64_t place = places_[tree].load(std::memory_order_relaxed);
    if (place != 0) placed.emplace_back(place, tree);
  }
  std::ranges::sort(placed);
  put_varint(out, placed.size());
  for (const auto& [place, tree] : placed) put_varint(out, tree);
}

Ref<const Fragment> Fragment::decode(ByteReader& in) {
  Ref<const Fragment> fragment = make_ref<const Fragment>(Forest::decode(in));
  for (std::size_t left = in.count(); left > 0; --left) {
    fragment->place_of(in.varint_below(fragment->places_.size()));
  }
  return fragment;
}

}  // namespace coppice::xquery
