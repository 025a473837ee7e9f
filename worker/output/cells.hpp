#pragma once

#include <span>
#include <string>
#include <string_view>

#include "storage/segment/node_table.hpp"
#include "worker/output/style.hpp"

namespace coppice::worker {

/// The header of a table that has no columns of its own.
constexpr std::string_view kOnlyColumn = "value";

/// Appends one CSV or TSV row, quoted as RFC 4180 says. Unless the style is raw, a cell that a
/// spreadsheet would run as a formula gets a leading apostrophe.
void write_row(const Style& style, std::span<const std::string> cells, std::string& out);

/// Appends `text` as the inside of a JSON string.
void append_json_text(std::string& out, std::string_view text);
/// Appends it with its quotes.
void append_json_string(std::string& out, std::string_view text);
/// Appends a node's JSON fields, as far as the opening quote of its value.
void begin_json_node(std::string& out, storage::NodeKind kind, std::string_view name);

}  // namespace coppice::worker
