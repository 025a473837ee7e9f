#include "worker/xquery/answer_writer.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "worker/output/cells.hpp"
#include "worker/xquery/stored/shipped_nodes.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/library/serialization.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::worker {
namespace {

using xquery::Sequence;
using xquery::Type;

constexpr std::size_t kDrainBytes = std::size_t{64} << 10;

xpath::Type json_type_of(Type type) {
  if (type == Type::boolean) return xpath::Type::boolean;
  return is_numeric(type) ? xpath::Type::number : xpath::Type::string;
}

bool has_markup(const xquery::Item& item) {
  return item.is(Type::node) && kind_of(item) <= xquery::NodeKind::element;
}

/// An item as text: a node's value, or a line of JSON for a map or an array.
void append_as_text(const xquery::Item& item, std::string& out) {
  if (item.is(Type::node)) {
    out += value_of(item).text();
  } else if (is_atomic(item.type())) {
    append_text(item, out);
  } else if (item.is(Type::function)) {
    const xquery::Signature& signature = *item.object<xquery::Closure>().signature;
    out += formatted("{}#{}",
                     signature.name ? signature.name->view().written() : "(anonymous-function)",
                     signature.parameters.size());
  } else {
    append_json(item, out);
  }
}

std::string as_text(const xquery::Item& item) {
  std::string text;
  append_as_text(item, text);
  return text;
}

}  // namespace

bool AnswerWriter::write(Sequence items) {
  for (const xquery::Item& item : items) {
    checkpoint_after(1);
    if (item.is(Type::failure)) {
      failure_ = item;
      return false;
    }
    if (bounds_.skip > 0) {
      --bounds_.skip;
      continue;
    }
    page_.more = page_.items >= bounds_.items || page_.bytes.size() >= bounds_.bytes;
    if (page_.more) return false;
    try {
      if (style_.format != Format::count) write_item(item);
    } catch (const xquery::DynamicError& error) {
      failure_ = failure_item(error, 0);
      return false;
    }
    ++page_.items;
    if (drain_) {
      drain_if_full();
      if (page_.items == bounds_.items) return false;
    } else if (bounds_.items != PageBounds::kNoLimit) {
      page_.ends.push_back(page_.bytes.size());
    }
  }
  return true;
}

Page AnswerWriter::take() {
  if (drain_ && !page_.bytes.empty()) drain_(std::exchange(page_.bytes, {}));
  return std::move(page_);
}

void AnswerWriter::drain_if_full() {
  if (page_.bytes.size() < kDrainBytes) return;
  drain_(page_.bytes);
  page_.bytes.clear();
}

void AnswerWriter::write_header() {
  if (drain_ && style_.is_table() && !std::exchange(has_header_, true))
    write_row(style_, style_.columns, page_.bytes);
}

void AnswerWriter::write_item(const xquery::Item& item) {
  const xquery::Item& own = has_columns_ ? item.object<xquery::Array>().member(0)[0] : item;
  if (style_.is_table()) return write_cells(own, item);
  if (style_.format == Format::json) return write_json(own, item);
  write_plain(own);
}

void AnswerWriter::write_plain(const xquery::Item& item) {
  if (style_.format == Format::xml && has_markup(item)) {
    append_markup(item, page_.bytes, drain_ != nullptr);
  } else {
    append_as_text(item, page_.bytes);
  }
  page_.bytes.push_back(style_.terminator);
}

void AnswerWriter::append_markup(const xquery::Item& node, std::string& out, bool may_drain) {
  if (const auto* shipped = dynamic_cast<const ShippedNodes*>(&node.source());
      shipped != nullptr && !shipped->has_copies()) {
    return append_markup(shipped->at_home(node), out, may_drain);
  }
  const auto* source = dynamic_cast<const SegmentNodes*>(&node.source());
  if (source == nullptr) return append_xml(node, out);
  if (!source->segment().slice().is_cut(node.node())) return source->segment().write_xml(node, out);
  source->segment().for_each_piece(node.node(), [&](const xquery::Item& piece) {
    segment_nodes_of(piece).segment().write_xml(piece, out);
    if (may_drain) drain_if_full();
  });
}

void AnswerWriter::write_json(const xquery::Item& item, const xquery::Item& with_columns) {
  std::string& out = page_.bytes;
  const bool is_stored = item.is(Type::node) && stored_source_of(item) != nullptr;
  begin_json_line(out, style_, is_stored ? item.source().tree_uri(item) : "");
  if (item.is(Type::node)) {
    begin_json_node(out, static_cast<storage::NodeKind>(kind_of(item)), name_of(item).written());
    append_json_text(out, value_of(item).text());
    out.push_back('"');
  } else if (is_atomic(item.type())) {
    append_json_atom(out, json_type_of(item.type()), as_text(item));
    append_json_string(out += ",\"xs_type\":", type_name(item.type()));
  } else {
    out += formatted(R"("type":"{}","value":)", type_name(item.type()));
    append_json(item, out);
  }
  if (has_markup(item)) {
    std::string markup;
    append_markup(item, markup, false);
    append_json_string(out += ",\"xml\":", markup);
  }
  for (std::size_t i = 0; has_columns_ && i < style_.columns.size(); ++i) {
    const Sequence values = with_columns.object<xquery::Array>().member(i + 1);
    append_json_string(out += i == 0 ? ",\"columns\":{" : ",", style_.columns[i]);
    append_json_value(out += ':',
                      values.size() == 1 ? json_type_of(values[0].type()) : xpath::Type::string,
                      cell_of(values));
  }
  out += has_columns_ ? "}}\n" : "}\n";
}

void AnswerWriter::write_cells(const xquery::Item& item, const xquery::Item& with_columns) {
  cells_.clear();
  if (has_columns_) {
    const auto& members = with_columns.object<xquery::Array>();
    for (std::size_t i = 1; i < members.size(); ++i) cells_.push_back(cell_of(members.member(i)));
  } else if (!map_keys_.empty() || (item.is(Type::map) && drain_ && !has_header_ &&
                                    item.object<xquery::Map>().size() > 0)) {
    add_cells_of_map(item);
  } else {
    cells_.push_back(as_text(item));
  }
  write_header();
  write_row(style_, cells_, page_.bytes);
}

/// The first map's keys are the table's columns.
void AnswerWriter::add_cells_of_map(const xquery::Item& map) {
  if (!map.is(Type::map)) {
    xquery::fail("SERE0023",
                 formatted("the rows of this table are maps, but one is {}", describe(map)),
                 "Return a map for every row, or use --format json.");
  }
  const auto& row = map.object<xquery::Map>();
  if (map_keys_.empty()) {
    row.for_each([&](const xquery::Item& key, Sequence /*value*/) { map_keys_.push_back(key); });
    style_.columns.resize(map_keys_.size());
    std::ranges::transform(map_keys_, style_.columns.begin(), as_text);
  }
  std::size_t found = 0;
  for (const xquery::Item& key : map_keys_) {
    const std::optional<Sequence> values = row.find(key);
    found += values ? 1 : 0;
    cells_.push_back(cell_of(values.value_or(Sequence())));
  }
  if (found == row.size()) return;
  row.for_each([&](const xquery::Item& key, Sequence /*value*/) {
    if (std::ranges::any_of(map_keys_,
                            [&](const xquery::Item& known) { return same_key(known, key); }))
      return;
    xquery::fail(
        "SERE0023",
        formatted("a row has the key '{}', which is no column, since the first row lacks it",
                  as_text(key)),
        "Give the first map every key, with () where it has no value, or use --format json.");
  });
}

std::string AnswerWriter::cell_of(Sequence values) const {
  std::string joined;
  for (const xquery::Item& value : values) {
    if (&value != values.data()) joined += style_.separator;
    append_as_text(value, joined);
  }
  return joined;
}

}  // namespace coppice::worker
