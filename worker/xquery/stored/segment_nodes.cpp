#include <algorithm>

#include "plan/xquery/scans.hpp"
#include "storage/joins/sorted_nodes.hpp"
#include "worker/steps/hop.hpp"
#include "worker/xquery/engine/sideways.hpp"
#include "worker/xquery/stored/open_segment.hpp"
#include "worker/xquery/stored/subtree_events.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::worker {
namespace {

using xquery::Items;
using xquery::Reached;
using xquery::Sequence;

void end_context(Reached& out) { out.ends.push_back(static_cast<std::uint32_t>(out.nodes.size())); }

}  // namespace

SegmentNodes::SegmentNodes(const OpenSegment& segment, plan::Classes classes)
    : segment_(&segment),
      domain_(segment.tree(), std::move(classes)),
      reader_(segment.tree(), &domain_) {}

xquery::Item SegmentNodes::item(NodeId node) const {
  return xquery::Item::of_node(this, node, segment_->owner());
}

xquery::NodeKind SegmentNodes::kind(const xquery::Item& node) const {
  return static_cast<xquery::NodeKind>(reader_.kind(node.node()));
}

xquery::NameView SegmentNodes::name(const xquery::Item& node) const {
  return view_of(reader_.name(node.node()));
}

xquery::Item SegmentNodes::value(const xquery::Item& node) const {
  if (!segment_->slice().is_cut(node.node())) {
    return xquery::Item::of_view(reader_.value(node.node()), xquery::Type::untyped_atomic,
                                 segment_->owner());
  }
  std::string text;
  segment_->for_each_piece(node.node(), [&](const xquery::Item& piece) {
    text += segment_nodes_of(piece).reader_.value(piece.node());
  });
  return xquery::Item::of_text(text, xquery::Type::untyped_atomic);
}

xquery::NodeOrder SegmentNodes::order(const xquery::Item& node) const {
  return {segment_->slice().document(), segment_->slice().label(node.node())};
}

std::uint64_t SegmentNodes::last_label(const xquery::Item& node) const {
  const Slice& slice = segment_->slice();
  if (slice.goes_on(node.node())) return slice.right_label(node.node());
  const NodeId right = reader_.right(node.node());
  return slice.is_cut(node.node()) && !slice.owns(right) ? slice.start().label - 1
                                                         : slice.label(right);
}

std::uint32_t SegmentNodes::home_class(const xquery::Item& node) const {
  return segment_->slice().owns(node.node()) ? reader_.class_of(node.node()) : kNone;
}

bool SegmentNodes::is_id(const xquery::Item& attribute) const {
  return segment_->tree().summary().classes[reader_.class_of(attribute.node())].is_id;
}

std::string SegmentNodes::tree_uri(const xquery::Item& node) const {
  Tree& tree = segment_->tree();
  return std::string{tree.document_name(tree.document_of(node.node()))};
}

xquery::Namespaces SegmentNodes::namespaces(const xquery::Item& element) const {
  return namespaces_in_scope(segment_->tree(), element.node());
}

void SegmentNodes::write(const xquery::Item& node, xquery::NodeSink& sink) const {
  if (!segment_->slice().is_cut(node.node()))
    return send_subtree(segment_->slice(), reader_, node.node(), sink);
  segment_->for_each_piece(node.node(), [&](const xquery::Item& piece) {
    const SegmentNodes& source = segment_nodes_of(piece);
    send_subtree(source.segment_->slice(), source.reader_, piece.node(), sink);
  });
}

const SegmentNodes::Way& SegmentNodes::way_of(std::span<const xquery::PathStep> steps) const {
  for (const Way& way : ways_) {
    if (std::ranges::equal(way.steps, steps)) return way;
  }
  Way& way = ways_.emplace_back(Way{{steps.begin(), steps.end()}});
  const storage::Summary& summary = segment_->tree().summary();
  plan::Classes classes = domain_.classes();
  for (const xquery::PathStep& step : steps) {
    const std::optional<xpath::NodeTest> test = xquery::xpath1_test(step);
    if (!test) return way;
    const bool attached = step.axis == Axis::attribute;
    classes =
        plan::follow(summary, classes,
                     {attached ? Axis::child : step.axis,
                      attached ? storage::NodeKind::attribute : storage::NodeKind::element, *test});
  }
  way.targets = &segment_->nodes_of(classes);
  // A path's nodes are all its ancestors' descendants, unless it lies beneath two of these classes.
  way.is_direct = summary.by_path && !plan::any_nested(summary, domain_.classes()) &&
                  storage::intersect(classes, domain_.classes()).empty();
  return way;
}

bool SegmentNodes::any_is_cut(Sequence contexts) const {
  const Slice& slice = segment_->slice();
  return slice.has_cuts() && std::ranges::any_of(contexts, [&](const xquery::Item& node) {
           return slice.is_cut(node.node());
         });
}

bool SegmentNodes::descend(Sequence contexts, const xquery::core::Descend& path,
                           Reached& out) const {
  const Way& way = way_of(path.steps);
  // A cut node's attributes are in each of its slices, but its other descendants are not.
  const bool stays = path.steps.size() == 1 && path.steps[0].axis == Axis::attribute;
  if (!way.is_direct || (!stays && any_is_cut(contexts))) return false;
  const SegmentNodes& targets = *way.targets;
  if (targets.domain_.empty()) {
    out.ends.resize(out.ends.size() + contexts.size(),
                    static_cast<std::uint32_t>(out.nodes.size()));
    return true;
  }
  const NodeSpan column = targets.domain_.nodes();
  const xquery::Object* owner = segment_->owner();
  std::optional<storage::ValueColumn> values;
  if (path.atomizes && targets.domain_.classes().size() == 1 &&
      targets.reader_.columns() != nullptr) {
    values = targets.reader_.columns()->values(targets.domain_.classes()[0]);
  }
  std::size_t at = 0;
  for (const xquery::Item& context : contexts) {
    const NodeId node = context.node();
    const NodeId right = reader_.right(node);
    if (at > 0 && column[at - 1] > node) at = 0;
    if (at < column.size() && column[at] <= node) at = storage::seek(column, at, node + 1);
    for (; at < column.size() && column[at] <= right; ++at) {
      if (!path.atomizes) {
        out.nodes.push_back(xquery::Item::of_node(&targets, column[at], owner));
      } else {
        out.nodes.push_back(
            xquery::Item::of_view(values ? (*values)[at] : targets.reader_.value(column[at]),
                                  xquery::Type::untyped_atomic, owner));
      }
    }
    checkpoint_after(out.nodes.size() - (out.ends.empty() ? 0 : out.ends.back()));
    end_context(out);
  }
  return true;
}

void SegmentNodes::step(Sequence contexts, Axis axis, const xquery::NodeTest& test,
                        Reached& out) const {
  if (xquery::is_sideways(axis)) {
    const xquery::Column each = xquery::Sideways().step(contexts, axis, test);
    for (std::size_t row = 0; row < contexts.size(); ++row) {
      out.nodes.insert(out.nodes.end(), each[row].begin(), each[row].end());
      end_context(out);
    }
  } else if (axis == Axis::attribute || (plan::goes_down(axis) && !any_is_cut(contexts))) {
    step_down(contexts, {axis, test}, out);
  } else {
    for (const xquery::Item& context : contexts) {
      if (!plan::goes_down(axis)) {
        step_up(context, axis, test, out.nodes);
      } else if (segment_->slice().is_cut(context.node())) {
        step_down_across(context.node(), {axis, test}, out.nodes);
      } else {
        step_down({&context, 1}, {axis, test}, out);
        continue;
      }
      end_context(out);
    }
  }
}

/// Takes a step within this slice.
void SegmentNodes::step_down(Sequence contexts, const xquery::PathStep& step, Reached& out) const {
  const SegmentNodes* targets = way_of({&step, 1}).targets;
  const bool filters = targets == nullptr;
  if (filters) {
    const xquery::PathStep any{step.axis};
    targets = way_of({&any, 1}).targets;
  }
  Nodes nodes(contexts.size());
  std::ranges::transform(contexts, nodes.begin(), &xquery::Item::node);
  const NodeLists lists =
      hop(NodeLists::singletons(nodes, &domain_),
          step.axis == Axis::attribute ? Axis::child : step.axis, targets->domain_);
  for (std::size_t row = 0; row < lists.rows(); ++row) {
    for (const NodeId node : lists.row(row)) {
      out.nodes.push_back(targets->item(node));
      if (filters && !passes(out.nodes.back(), step.test)) out.nodes.pop_back();
    }
    end_context(out);
  }
}

/// Takes it in each slice of a cut node, and keeps the nodes that the slice owns.
void SegmentNodes::step_down_across(NodeId cut_node, const xquery::PathStep& step,
                                    Items& out) const {
  segment_->for_each_piece(cut_node, [&](const xquery::Item& piece) {
    const SegmentNodes& source = segment_nodes_of(piece);
    Reached reached;
    source.step_down({&piece, 1}, step, reached);
    for (xquery::Item& node : reached.nodes) {
      if (source.segment_->slice().owns(node.node())) out.push_back(std::move(node));
    }
  });
}

void SegmentNodes::step_up(const xquery::Item& context, Axis axis, const xquery::NodeTest& test,
                           Items& out) const {
  if (axis == Axis::namespace_) return;
  const std::size_t first = out.size();
  if (plan::includes_self(axis) && passes(context, test)) out.push_back(context);
  const SegmentNodes* source = this;
  for (NodeId node = context.node(); axis != Axis::self;) {
    node = source->reader_.parent(node);
    if (node == kNone) break;
    source = &source->parents();
    if (const xquery::Item above = source->item(node); passes(above, test)) out.push_back(above);
    checkpoint_after(1);
    if (axis == Axis::parent) break;
  }
  std::reverse(out.begin() + static_cast<long>(first), out.end());
}

const SegmentNodes& SegmentNodes::parents() const {
  if (parents_ == nullptr) {
    parents_ = &segment_->nodes_of(
        plan::follow(segment_->tree().summary(), domain_.classes(), {Axis::parent}));
  }
  return *parents_;
}

}  // namespace coppice::worker
