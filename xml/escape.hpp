#pragma once

#include <string>
#include <string_view>

namespace coppice::xml {

/// Each appends UTF-8 `text` so that a parser reads back the same characters.
void append_text(std::string& out, std::string_view text);
/// For a value between double quotes.
void append_attribute_value(std::string& out, std::string_view text);

}  // namespace coppice::xml
