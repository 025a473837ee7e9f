// Stored nodes that have travelled to another rank, with what the plan demands of them. Rank 0
// reads anything else from their segments. A worker cannot, and hands its task to rank 0.
#pragma once

#include <optional>
#include <vector>

#include "worker/xquery/engine/column.hpp"
#include "worker/xquery/stored/open_segment.hpp"

namespace coppice::worker {

/// A node's number is its row in each column. Threads may share one.
class ShippedNodes final : public xquery::StoredSource {
 public:
  struct Name {
    xquery::NodeKind kind = xquery::NodeKind::element;
    bool is_id = false;
    xquery::QName name;
    static auto fields(auto& self) { return std::tie(self.kind, self.is_id, self.name); }
  };
  struct Node {
    xquery::NodeOrder order;
    std::uint64_t last_label = 0;
    std::uint32_t home_class = 0;
    std::uint32_t name = 0;  // in `names`
  };
  struct Contents {
    std::vector<Name> names;
    std::vector<Node> nodes;
    std::optional<xquery::Column> values;
    std::optional<xquery::Column> copies;
    std::optional<xquery::Column> documents;
    std::vector<std::pair<xquery::core::Descend, xquery::Column>> branches;
  };

  /// `homes` is null on a worker.
  ShippedNodes(Contents contents, SegmentOpener* homes)
      : contents_(std::move(contents)), homes_(homes) {}

  /// The node as its own segment has it.
  xquery::Item at_home(const xquery::Item& node) const;
  bool has_copies() const { return contents_.copies.has_value(); }

  xquery::NodeKind kind(const xquery::Item& node) const override { return name_at(node).kind; }
  xquery::NameView name(const xquery::Item& node) const override {
    return name_at(node).name.view();
  }
  xquery::Item value(const xquery::Item& node) const override;
  xquery::NodeOrder order(const xquery::Item& node) const override { return at(node).order; }
  void step(xquery::Sequence contexts, Axis axis, const xquery::NodeTest& test,
            xquery::Reached& out) const override;
  void write(const xquery::Item& node, xquery::NodeSink& sink) const override;
  xquery::Namespaces namespaces(const xquery::Item& element) const override;
  bool is_id(const xquery::Item& attribute) const override { return name_at(attribute).is_id; }
  std::string tree_uri(const xquery::Item& node) const override;
  bool descend(xquery::Sequence contexts, const xquery::core::Descend& path,
               xquery::Reached& out) const override;
  std::uint64_t last_label(const xquery::Item& node) const override { return at(node).last_label; }
  std::uint32_t home_class(const xquery::Item& node) const override { return at(node).home_class; }

 private:
  const Node& at(const xquery::Item& node) const { return contents_.nodes[node.node()]; }
  const Name& name_at(const xquery::Item& node) const { return contents_.names[at(node).name]; }
  /// Its copy if it has one, and else the node at home.
  xquery::Item whole(const xquery::Item& node) const;
  xquery::Items all_at_home(xquery::Sequence nodes) const;

  Contents contents_;
  SegmentOpener* homes_;
};

}  // namespace coppice::worker
