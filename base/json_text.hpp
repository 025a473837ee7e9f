// Writes text as a JSON string. The results of queries, XQuery's maps and `fn:serialize` all escape
// their strings here.
#pragma once

#include <string>
#include <string_view>

namespace coppice {

/// Appends `text` as the inside of a JSON string.
void append_json_text(std::string& out, std::string_view text);
/// Appends it with its quotes.
void append_json_string(std::string& out, std::string_view text);

}  // namespace coppice
