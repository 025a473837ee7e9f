#include "worker/output/item_writer.hpp"

#include "worker/output/cells.hpp"
#include "worker/output/xml_writer.hpp"
#include "xpath/notes/observations.hpp"
#include "xpath/number.hpp"

namespace coppice::worker {
namespace {

using Shape = Values::Shape;

xpath::Type type_of(const Values& values) {
  if (values.is_text()) return xpath::Type::string;
  return values.shape == Shape::boolean ? xpath::Type::boolean : xpath::Type::number;
}

std::string plain_scalar(const Values& values, std::size_t row) {
  if (values.shape == Shape::boolean) return values.boolean(row) ? "true" : "false";
  return xpath::format_number(values.number(row));
}

}  // namespace

std::uint64_t ItemWriter::skip(std::uint64_t count) {
  const std::uint64_t skipped = std::min(count, bounds_.skip);
  bounds_.skip -= skipped;
  return skipped;
}

void ItemWriter::expect_more(std::uint64_t items) {
  if (page_.items == 0) return;
  const std::uint64_t mean = page_.bytes.size() / page_.items + 1;
  const std::uint64_t more = std::min(items, bounds_.items - page_.items);
  const std::uint64_t expected = std::min(page_.bytes.size() + more * mean, bounds_.bytes);
  if (expected > page_.bytes.capacity()) page_.bytes.reserve(expected + expected / 8);
}

template <typename Write>
bool ItemWriter::item(Write write) {
  if (skip(1) == 1) return true;
  page_.more = page_.items >= bounds_.items || page_.bytes.size() >= bounds_.bytes;
  if (page_.more) return false;
  ++page_.items;
  if (style_->format == Format::count) return true;
  cells_.clear();
  write();
  if (style_->is_table()) {
    write_row(*style_, cells_, page_.bytes);
  } else if (style_->format == Format::json) {
    page_.bytes += "}\n";
  } else {
    page_.bytes.push_back(style_->terminator);
  }
  if (bounds_.items != PageBounds::kNoLimit) page_.ends.push_back(page_.bytes.size());
  return true;
}

bool ItemWriter::node(NodeId node, std::span<const ValuesPtr> columns, std::size_t row) {
  return item([&] {
    for (std::size_t i = 0; i < std::min<std::size_t>(columns.size(), 64); ++i) {
      const std::uint64_t bit = std::uint64_t{1} << i;
      if ((matched_columns_ & bit) != 0 ||
          (columns[i]->is_list() && columns[i]->list_size(row) == 0))
        continue;
      xpath::observe({.matched_columns = matched_columns_ |= bit});
    }
    if (style_->is_table()) {
      if (columns.empty()) cells_.emplace_back(nodes_.value(node));
      for (const ValuesPtr& column : columns) cells_.push_back(cell(column, row));
      return;
    }
    if (style_->format != Format::json) return content(node);
    begin_json(node);
    json_node(node);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      page_.bytes += i == 0 ? ",\"columns\":{" : ",";
      json_string(style_->columns[i]);
      page_.bytes.push_back(':');
      append_json_value(page_.bytes, type_of(*columns[i]), cell(columns[i], row));
    }
    if (!columns.empty()) page_.bytes.push_back('}');
  });
}

bool ItemWriter::tuple(NodeSpan nodes) {
  return item([&] {
    if (style_->format == Format::json) begin_json(nodes[0]);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (style_->is_table()) {
        cells_.emplace_back(nodes_.value(nodes[i]));
      } else if (style_->format == Format::json) {
        page_.bytes += i == 0 ? "\"tuple\":[{" : ",{";
        json_node(nodes[i]);
        page_.bytes += i + 1 == nodes.size() ? "}]" : "}";
      } else {
        if (i > 0) page_.bytes.push_back('\t');
        content(nodes[i]);
      }
    }
  });
}

bool ItemWriter::value(const Values& values, std::size_t row, std::optional<NodeId> root) {
  const auto write = [&](std::string_view text) {
    return item([&] {
      if (style_->is_table()) {
        cells_.emplace_back(text);
      } else if (style_->format != Format::json) {
        page_.bytes += text;
      } else {
        begin_json(root);
        append_json_atom(page_.bytes, type_of(values), text);
      }
    });
  };
  if (!values.is_text()) return write(plain_scalar(values, row));
  return std::ranges::all_of(values.string_list(row), write);
}

void ItemWriter::piece(NodeId cut_node) {
  if (style_->format == Format::json) {
    append_json_text(page_.bytes, nodes_.value(cut_node));
  } else if (style_->format == Format::xml && has_children(nodes_.kind(cut_node))) {
    xml_.write(nodes_, cut_node, page_.bytes);
  } else {
    page_.bytes += nodes_.value(cut_node);
  }
}

void ItemWriter::content(NodeId node) {
  if (slice_->is_cut(node)) {
    page_.splices.push_back({page_.bytes.size(), slice_->label(node), slice_->right_label(node)});
  } else {
    piece(node);
  }
}

void ItemWriter::begin_json(std::optional<NodeId> node) {
  Tree& tree = slice_->tree();
  begin_json_line(page_.bytes, *style_, node ? tree.document_name(tree.document_of(*node)) : "");
}

void ItemWriter::json_node(NodeId node) {
  begin_json_node(page_.bytes, nodes_.kind(node), nodes_.name(node).qualified);
  content(node);
  page_.bytes.push_back('"');
}

void ItemWriter::json_string(std::string_view text) { append_json_string(page_.bytes, text); }

std::string ItemWriter::cell(const ValuesPtr& values, std::size_t row) const {
  if (!values->is_text()) return plain_scalar(*values, row);
  std::string joined;
  const auto matches = values->string_list(row);
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (i > 0) joined += style_->separator;
    joined += matches[i];
  }
  return joined;
}

}  // namespace coppice::worker
