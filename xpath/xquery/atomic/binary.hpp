// The text of `xs:hexBinary` and `xs:base64Binary`, for casts. An item of either type holds the
// decoded bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/model/type.hpp"

namespace coppice::xquery {

constexpr bool is_binary(Type type) {
  return type == Type::hex_binary || type == Type::base64_binary;
}

std::optional<std::string> parse_hex(std::string_view text);
/// Whitespace may stand anywhere.
std::optional<std::string> parse_base64(std::string_view text);
void append_hex(std::string_view bytes, std::string& out);
void append_base64(std::string_view bytes, std::string& out);

}  // namespace coppice::xquery
