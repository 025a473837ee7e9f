// Reads JSON as a stream of events, for `parse-json` and `json-to-xml`. It keeps a number's digits
// and a string's escapes as they were written, since those functions have their own rules for both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace coppice::xquery {

/// `map` and `array` start one, and `end` closes the innermost. In a map, a key precedes each
/// value.
enum class JsonEvent : std::uint8_t { map, array, end, key, string, number, boolean, null };

/// The local name of the element that represents a value in XML.
constexpr std::string_view json_element_name(JsonEvent value) {
  switch (value) {
    case JsonEvent::map: return "map";
    case JsonEvent::array: return "array";
    case JsonEvent::string: return "string";
    case JsonEvent::number: return "number";
    case JsonEvent::boolean: return "boolean";
    default: return "null";
  }
}

/// Calls `take` with each event and its text, which for a key or a string is what lies between the
/// quotes. A text that is not JSON is FOJS0001. Nesting may be of any depth.
void read_json(std::string_view json, const std::function<void(JsonEvent, std::string_view)>& take);

/// The character of the escape that starts at the backslash `text[at]`; moves `at` past it. Two
/// escapes of a surrogate pair count as one. Nothing if the escape is malformed.
std::optional<char32_t> read_json_escape(std::string_view text, std::size_t& at);

/// Whether JSON's functions take the character as a control character, and so escape it.
constexpr bool is_json_control(char32_t c) { return c < 0x20 || (c >= 0x7F && c <= 0x9F); }

/// Appends the shortest escape of a character below U+10000.
void append_json_escape(char32_t c, std::string& out);

}  // namespace coppice::xquery
