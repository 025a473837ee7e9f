#include <algorithm>

#include "base/supervision.hpp"
#include "xpath/xquery/nodes/fragment.hpp"
#include "xpath/xquery/nodes/namespace_nodes.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// One step over a fragment, from one context node after another.
class FragmentStep {
 public:
  FragmentStep(const Fragment& fragment, const NodeTest& test, Items& out)
      : fragment_(fragment), forest_(fragment.forest()), test_(test), out_(out) {}

  void from(std::uint32_t node, Axis axis) {
    const std::uint32_t parent = forest_.nodes[node].parent;
    const bool has_siblings = parent != kNoParent && !is_attribute(node);
    switch (axis) {
      case Axis::self: return offer(node);
      case Axis::child: return siblings(forest_.content_of(node), forest_.end_of(node));
      case Axis::attribute: return siblings(node + 1, forest_.content_of(node));
      case Axis::namespace_:
        if (forest_.nodes[node].kind != NodeKind::element) return;
        return append_namespace_nodes(fragment_.node(node), test_, out_);
      case Axis::descendant_or_self: offer(node); [[fallthrough]];
      case Axis::descendant: return range(node + 1, forest_.end_of(node));
      case Axis::parent: return parent == kNoParent ? void() : offer(parent);
      case Axis::ancestor: return upwards(parent);
      case Axis::ancestor_or_self: return upwards(node);
      case Axis::following_sibling:
        return has_siblings ? siblings(forest_.end_of(node), forest_.end_of(parent)) : void();
      case Axis::preceding_sibling:
        return has_siblings ? siblings(forest_.content_of(parent), node) : void();
      case Axis::following: return range(forest_.end_of(node), forest_.end_of(root_of(node)));
      case Axis::preceding: return preceding(node);
    }
  }

 private:
  bool is_attribute(std::uint32_t node) const {
    return forest_.nodes[node].kind == NodeKind::attribute;
  }
  std::uint32_t root_of(std::uint32_t node) const { return forest_.roots[forest_.tree_of(node)]; }

  void offer(std::uint32_t node) {
    checkpoint_after(1);
    const Forest::Node& it = forest_.nodes[node];
    if (test_.kind && *test_.kind != it.kind) return;
    if (test_.needs_element ? passes(fragment_.node(node), test_)
                            : passes(forest_.names[it.name], test_.name)) {
      out_.push_back(fragment_.node(node));
    }
  }

  void siblings(std::uint32_t first, std::uint32_t end) {
    for (; first < end; first = forest_.end_of(first)) offer(first);
  }

  void range(std::uint32_t first, std::uint32_t end) {
    for (; first < end; ++first) {
      if (!is_attribute(first)) offer(first);
    }
  }

  void upwards(std::uint32_t node) {
    const auto first = static_cast<std::ptrdiff_t>(out_.size());
    for (; node != kNoParent; node = forest_.nodes[node].parent) offer(node);
    std::reverse(out_.begin() + first, out_.end());
  }

  void preceding(std::uint32_t node) {
    for (std::uint32_t at = root_of(node); at < node; ++at) {
      if (forest_.end_of(at) <= node && !is_attribute(at)) offer(at);
    }
  }

  const Fragment& fragment_;
  const Forest& forest_;
  const NodeTest& test_;
  Items& out_;
};

}  // namespace

void Fragment::step(Sequence contexts, Axis axis, const NodeTest& test, Reached& out) const {
  FragmentStep walk(*this, test, out.nodes);
  for (const Item& context : contexts) {
    if (!test.never) walk.from(context.node(), axis);
    out.ends.push_back(static_cast<std::uint32_t>(out.nodes.size()));
  }
}

}  // namespace coppice::xquery
