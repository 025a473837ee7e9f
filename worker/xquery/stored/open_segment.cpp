#include "worker/xquery/stored/open_segment.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace coppice::worker {

OpenSegment::OpenSegment(std::shared_ptr<Tree> tree, std::uint64_t document,
                         std::vector<storage::DocumentLabel> open_rights, SegmentOpener& others)
    : own_tree_(std::move(tree)),
      open_rights_(std::move(open_rights)),
      slice_(*own_tree_, document, open_rights_),
      others_(&others),
      writer_(slice_) {}

const SegmentNodes& OpenSegment::nodes_of(const plan::Classes& classes) const {
  std::unique_ptr<SegmentNodes>& source = sources_[classes];
  if (!source) source = std::make_unique<SegmentNodes>(*this, classes);
  return *source;
}

xquery::Items OpenSegment::items_of(const NodeSet& set) const {
  if (set.empty()) return {};
  const SegmentNodes& source = nodes_of(set.classes());
  const NodeSpan nodes = slice_.owned(set.nodes());
  xquery::Items items;
  items.reserve(nodes.size());
  for (const NodeId node : nodes) items.push_back(xquery::Item::of_node(&source, node, owner()));
  return items;
}

xquery::Item OpenSegment::item(NodeId node, storage::ClassId id) const {
  if (!slice_.owns(node)) id = tree().spine().inherited_classes[node];
  if (id == kNone) id = node == 0 ? 0 : tree().nodes().node_class[node];
  return nodes_of({id}).item(node);
}

void OpenSegment::for_each_piece(NodeId cut_node,
                                 const std::function<void(const xquery::Item&)>& visit) const {
  if (others_ == nullptr) throw NeedsCoordinator();
  const Place place = slice_.place(cut_node);
  for (xquery::Ref<const OpenSegment> segment = others_->open(place);;) {
    const Slice& slice = segment->slice();
    const NodeId node = slice.node_at(place.label);
    COPPICE_ASSERT(node != kNone);
    visit(segment->item(node, segment->class_of_cut_node(node)));
    if (!slice.goes_on(node)) return;
    segment = others_->open({place.document, slice.label(slice.tree().size())});
  }
}

/// The class of an open node, found by searching the streams along the spine.
storage::ClassId OpenSegment::class_of_cut_node(NodeId node) const {
  const storage::Summary& summary = tree().summary();
  if (!slice_.owns(node) || !summary.by_path) return kNone;
  const Nodes& open = tree().spine().open;
  const auto level = static_cast<std::uint32_t>(std::ranges::find(open, node) - open.begin());
  for (storage::ClassId id = 0; id < summary.classes.size(); ++id) {
    if (summary.paths.level[id] != level || !has_children(summary.classes[id].kind)) continue;
    if (tree().stream(id).left.back() == node) return id;
  }
  return kNone;
}

void OpenSegment::write_xml(const xquery::Item& node, std::string& out) const {
  writer_.write(segment_nodes_of(node).reader(), node.node(), out);
}

}  // namespace coppice::worker
