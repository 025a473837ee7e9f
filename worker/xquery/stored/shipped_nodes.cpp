#include "worker/xquery/stored/shipped_nodes.hpp"

#include "worker/xquery/engine/steps.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::worker {

xquery::Item ShippedNodes::at_home(const xquery::Item& node) const {
  if (homes_ == nullptr) throw NeedsCoordinator();
  const Node& own = at(node);
  const xquery::Ref<const OpenSegment> segment = homes_->open({own.order.tree, own.order.label});
  return segment->item(segment->slice().node_at(own.order.label), own.home_class);
}

xquery::Items ShippedNodes::all_at_home(xquery::Sequence nodes) const {
  xquery::Items items;
  items.reserve(nodes.size());
  for (const xquery::Item& node : nodes) items.push_back(at_home(node));
  return items;
}

xquery::Item ShippedNodes::whole(const xquery::Item& node) const {
  return contents_.copies ? (*contents_.copies)[node.node()][0] : at_home(node);
}

xquery::Item ShippedNodes::value(const xquery::Item& node) const {
  return contents_.values ? (*contents_.values)[node.node()][0] : value_of(whole(node));
}

void ShippedNodes::step(xquery::Sequence contexts, Axis axis, const xquery::NodeTest& test,
                        xquery::Reached& out) const {
  if (axis != Axis::self) return step_each(all_at_home(contexts), axis, test, out);
  for (const xquery::Item& context : contexts) {
    if (passes(context, test)) out.nodes.push_back(context);
    out.ends.push_back(static_cast<std::uint32_t>(out.nodes.size()));
  }
}

void ShippedNodes::write(const xquery::Item& node, xquery::NodeSink& sink) const {
  const xquery::Item own = whole(node);
  own.source().write(own, sink);
}

xquery::Namespaces ShippedNodes::namespaces(const xquery::Item& element) const {
  const xquery::Item own = whole(element);
  return own.source().namespaces(own);
}

std::string ShippedNodes::tree_uri(const xquery::Item& node) const {
  if (contents_.documents) return std::string{(*contents_.documents)[node.node()][0].text()};
  const xquery::Item own = at_home(node);
  return own.source().tree_uri(own);
}

bool ShippedNodes::descend(xquery::Sequence contexts, const xquery::core::Descend& path,
                           xquery::Reached& out) const {
  for (const auto& [own_path, reached] : contents_.branches) {
    if (own_path != path) continue;
    for (const xquery::Item& context : contexts) {
      const xquery::Sequence items = reached[context.node()];
      out.nodes.insert(out.nodes.end(), items.begin(), items.end());
      out.ends.push_back(static_cast<std::uint32_t>(out.nodes.size()));
    }
    return true;
  }
  descend_each(all_at_home(contexts), path, out);
  return true;
}

}  // namespace coppice::worker
