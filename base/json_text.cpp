#include "base/json_text.hpp"

#include "base/escaping.hpp"
#include "base/format.hpp"

namespace coppice {

void append_json_text(std::string& out, std::string_view text) {
  append_escaped<'"', '\\'>(out, text, [&](char character) {
    switch (character) {
      case '"': out += "\\\""; break;
      case '\\': out += "\\\\"; break;
      case '\n': out += "\\n"; break;
      case '\r': out += "\\r"; break;
      case '\t': out += "\\t"; break;
      default: out += formatted("\\u{:04x}", int{character});
    }
  });
}

void append_json_string(std::string& out, std::string_view text) {
  out.push_back('"');
  append_json_text(out, text);
  out.push_back('"');
}

}  // namespace coppice
