// Turns the items of an XQuery's answer into the bytes that the user will see. A worker uses it
// when its stage gives the answer, and rank 0 otherwise.
#pragma once

#include <functional>
#include <optional>

#include "worker/output/item_writer.hpp"
#include "worker/xquery/engine/column.hpp"

namespace coppice::worker {

class AnswerWriter {
 public:
  /// Takes a page's bytes as they grow, so that a long answer is never held.
  using Drain = std::function<void(std::string_view)>;

  /// With `has_columns`, each item is an array of the item and its columns. With a `drain`, this
  /// also writes a table's header.
  AnswerWriter(const Style& style, const PageBounds& bounds, bool has_columns, Drain drain = {})
      : style_(style), bounds_(bounds), has_columns_(has_columns), drain_(std::move(drain)) {}

  /// Returns false once the page is full, or at a failure.
  bool write(xquery::Sequence items);
  /// The failure that ended the answer, if one did.
  const std::optional<xquery::Item>& failure() const { return failure_; }
  /// Writes the header, if a table has none yet.
  void write_header();
  void omit_header() { has_header_ = true; }
  Page take();

 private:
  void write_item(const xquery::Item& item);
  void write_plain(const xquery::Item& item);
  void write_json(const xquery::Item& item, const xquery::Item& with_columns);
  void write_cells(const xquery::Item& item, const xquery::Item& with_columns);
  void add_cells_of_map(const xquery::Item& map);
  std::string cell_of(xquery::Sequence values) const;
  void append_markup(const xquery::Item& node, std::string& out, bool may_drain);
  void drain_if_full();

  Style style_;
  PageBounds bounds_;
  bool has_columns_;
  Drain drain_;
  bool has_header_ = false;
  xquery::Items map_keys_;  // of the first item, if that is a map
  Page page_;
  std::vector<std::string> cells_;
  std::optional<xquery::Item> failure_;
};

}  // namespace coppice::worker
