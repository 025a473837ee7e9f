#pragma once

#include <span>
#include <string>
#include <string_view>

#include "worker/output/style.hpp"

namespace coppice::worker {

/// Appends one CSV or TSV row, quoted as RFC 4180 says. Unless the style is raw, a cell that a
/// spreadsheet would run as a formula gets a leading apostrophe.
void write_row(const Style& style, std::span<const std::string> cells, std::string& out);

/// Appends `text` as the inside of a JSON string.
void append_json_text(std::string& out, std::string_view text);

}  // namespace coppice::worker
