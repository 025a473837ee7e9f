// The quoting rules of the CSV, TSV and JSON outputs. Workers, the filter and rank 0 all write
// through these, so that a value looks the same wherever it is written.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/json_text.hpp"
#include "storage/segment/node_table.hpp"
#include "worker/output/style.hpp"
#include "xpath/ast.hpp"

namespace coppice::worker {

/// The header of a table that has no columns of its own.
constexpr std::string_view kOnlyColumn = "value";

/// Appends one CSV or TSV row, quoted as RFC 4180 says. Unless the style is raw, a cell that a
/// spreadsheet would run as a formula gets a leading apostrophe.
void write_row(const Style& style, std::span<const std::string> cells, std::string& out);

using coppice::append_json_string;
using coppice::append_json_text;

/// Opens an item's object, with its query and, unless that is empty, its document.
void begin_json_line(std::string& out, const Style& style, std::string_view document);
/// Appends a value that XPath prints as `text`. Booleans and finite numbers are JSON's own.
void append_json_value(std::string& out, xpath::Type type, std::string_view text);
/// Appends it as the fields of an item.
void append_json_atom(std::string& out, xpath::Type type, std::string_view text);
/// Appends a node's JSON fields, as far as the opening quote of its value.
void begin_json_node(std::string& out, storage::NodeKind kind, std::string_view name);

}  // namespace coppice::worker
