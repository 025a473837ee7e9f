// Turns the nodes and values that an evaluator has found into the bytes that the user will see.
// Workers do this themselves, so rank 0 only puts their pages in order.
#pragma once

#include <limits>
#include <optional>
#include <span>

#include "worker/output/page.hpp"
#include "worker/output/style.hpp"
#include "worker/output/xml_writer.hpp"
#include "worker/steps/slice.hpp"
#include "worker/values/values.hpp"

namespace coppice::worker {

/// Which of a task's items go on one page.
struct PageBounds {
  static constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();

  std::uint64_t skip = 0;
  std::uint64_t items = kNoLimit;
  std::uint64_t bytes = kNoLimit;  // the last item may go past it
};

/// Writes items in any format. Each method returns false, and writes nothing, once the page is
/// full.
class ItemWriter {
 public:
  ItemWriter(const Style& style, const Slice& slice, const PageBounds& bounds)
      : style_(&style),
        slice_(&slice),
        bounds_(bounds),
        nodes_(slice.tree(), nullptr),
        xml_(slice) {}

  /// Says that all the nodes to be written are of `set`, so that only its paths need be read.
  void expect_nodes_of(const NodeSet& set) { nodes_ = NodeReader(slice_->tree(), &set); }

  /// Passes over as many as it should of the next `count` items, and returns how many.
  std::uint64_t skip(std::uint64_t count);
  /// Says how many items are yet to come, so that the page can grow to its size in one step.
  void expect_more(std::uint64_t items);
  /// For the format `count`, which needs no more than their number.
  void count(std::uint64_t items) { page_.items += items; }

  bool node(NodeId node, std::span<const ValuesPtr> columns = {}, std::size_t row = 0);
  bool tuple(NodeSpan nodes);
  /// One item, or one for each of a list. `root` is its document's, if it has one.
  bool value(const Values& values, std::size_t row, std::optional<NodeId> root);
  /// This slice's piece of the text that a `Splice` stands for.
  void piece(NodeId cut_node);

  Page take() { return std::move(page_); }

 private:
  template <typename Write>
  bool item(Write write);
  void content(NodeId node);
  void begin_json(std::optional<NodeId> node);
  void json_node(NodeId node);
  void json_string(std::string_view text);
  std::string cell(const ValuesPtr& values, std::size_t row) const;

  const Style* style_;
  const Slice* slice_;
  PageBounds bounds_;
  NodeReader nodes_;
  XmlWriter xml_;
  Page page_;
  std::vector<std::string> cells_;
  std::uint64_t matched_columns_ = 0;  // as `xpath::Observations` has them
};

}  // namespace coppice::worker
