#pragma once

#include <string>
#include <string_view>

namespace coppice::xml {

/// Each appends UTF-8 `text` so that a parser reads back the same characters.
void append_text(std::string& out, std::string_view text);
/// For a value between double quotes.
void append_attribute_value(std::string& out, std::string_view text);

/// These have no escapes, and take what a parser has read from one.
void append_comment(std::string& out, std::string_view text);
void append_instruction(std::string& out, std::string_view target, std::string_view text);

}  // namespace coppice::xml
