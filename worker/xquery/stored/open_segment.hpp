// A segment that an XQuery is reading, and the source of its nodes. On a worker it is the task's
// own segment, and a query that would leave it is handed to rank 0, which can open any.
#pragma once

#include <exception>
#include <map>
#include <memory>

#include <deque>
#include "worker/output/xml_writer.hpp"
#include "worker/steps/node_reader.hpp"
#include "worker/steps/slice.hpp"
#include "worker/xquery/engine/stored_source.hpp"

namespace coppice::worker {

/// Thrown on a worker by whatever needs data that its task does not have.
struct NeedsCoordinator : std::exception {};

class OpenSegment;

class SegmentOpener {
 public:
  virtual ~SegmentOpener() = default;
  /// The segment that owns the node at this place.
  virtual xquery::Ref<const OpenSegment> open(const Place& place) = 0;
};

/// The nodes of some classes of one segment. Its steps read only the streams of those classes and
/// of the ones that they arrive in.
class SegmentNodes final : public xquery::StoredSource {
 public:
  SegmentNodes(const OpenSegment& segment, plan::Classes classes);

  xquery::Item item(NodeId node) const;
  const OpenSegment& segment() const { return *segment_; }
  NodeReader& reader() const { return reader_; }

  xquery::NodeKind kind(const xquery::Item& node) const override;
  xquery::NameView name(const xquery::Item& node) const override;
  xquery::Item value(const xquery::Item& node) const override;
  xquery::NodeOrder order(const xquery::Item& node) const override;
  void step(xquery::Sequence contexts, Axis axis, const xquery::NodeTest& test,
            xquery::Reached& out) const override;
  void write(const xquery::Item& node, xquery::NodeSink& sink) const override;
  xquery::Namespaces namespaces(const xquery::Item& element) const override;
  bool is_id(const xquery::Item& attribute) const override;
  std::string tree_uri(const xquery::Item& node) const override;
  bool descend(xquery::Sequence contexts, const xquery::core::Descend& path,
               xquery::Reached& out) const override;
  std::uint64_t last_label(const xquery::Item& node) const override;
  std::uint32_t home_class(const xquery::Item& node) const override;

 private:
  /// Where some steps lead from these classes.
  struct Way {
    std::vector<xquery::PathStep> steps;
    const SegmentNodes* targets = nullptr;  // null if XPath 1.0 has no such steps
    bool is_direct = false;                 // they reach all the targets beneath a context
  };

  const Way& way_of(std::span<const xquery::PathStep> steps) const;
  bool any_is_cut(xquery::Sequence contexts) const;
  void step_down(xquery::Sequence contexts, const xquery::PathStep& step,
                 xquery::Reached& out) const;
  void step_down_across(NodeId cut_node, const xquery::PathStep& step, xquery::Items& out) const;
  void step_up(const xquery::Item& context, Axis axis, const xquery::NodeTest& test,
               xquery::Items& out) const;
  const SegmentNodes& parents() const;

  const OpenSegment* segment_;
  NodeSet domain_;
  mutable NodeReader reader_;
  mutable std::deque<Way> ways_;
  mutable const SegmentNodes* parents_ = nullptr;
};

/// It serves one thread.
class OpenSegment final : public xquery::Object {
 public:
  /// A task's segment, which must outlive the evaluation. Its items have no owner.
  explicit OpenSegment(const Slice& slice) : slice_(slice), writer_(slice_) {}
  /// One that lasts as long as any of its items. `others` must outlive it.
  OpenSegment(std::shared_ptr<Tree> tree, std::uint64_t document,
              std::vector<storage::DocumentLabel> open_rights, SegmentOpener& others);

  const Slice& slice() const { return slice_; }
  Tree& tree() const { return slice_.tree(); }
  const xquery::Object* owner() const { return others_ != nullptr ? this : nullptr; }

  const SegmentNodes& nodes_of(const plan::Classes& classes) const;
  /// Those of a set that this segment owns.
  xquery::Items items_of(const NodeSet& set) const;
  /// A node of any class. `kNone` for the class costs the table of all nodes.
  xquery::Item item(NodeId node, storage::ClassId id) const;

  /// Calls `visit` with each slice that holds a piece of a cut node, and the node as it has it.
  void for_each_piece(NodeId cut_node, const std::function<void(const xquery::Item&)>& visit) const;
  /// Appends this slice's piece of an element or a document, as XML.
  void write_xml(const xquery::Item& node, std::string& out) const;

 private:
  storage::ClassId class_of_cut_node(NodeId node) const;

  std::shared_ptr<Tree> own_tree_;
  std::vector<storage::DocumentLabel> open_rights_;
  Slice slice_;
  SegmentOpener* others_ = nullptr;
  mutable XmlWriter writer_;
  mutable std::map<plan::Classes, std::unique_ptr<SegmentNodes>> sources_;
};

/// The source of a node that a `SegmentNodes` has given.
inline const SegmentNodes& segment_nodes_of(const xquery::Item& node) {
  return static_cast<const SegmentNodes&>(node.source());
}

}  // namespace coppice::worker
