// The last stage of serialization: character maps, Unicode normalization, and the escapes of each
// place where text can stand. The writers of markup and of JSON pass their text through it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "xpath/xquery/serializer/parameters.hpp"

namespace coppice::xquery {

enum class Escaping : std::uint8_t {
  none,            // the text method, and HTML's scripts
  markup,          // a name or a comment, which no character map reaches
  text,            // character data
  cdata,           // character data, as CDATA sections
  attribute,       // an attribute's value
  html_attribute,  // likewise, but `<` and `&{` stay
  uri_attribute,   // likewise, but with %XX for all that is not printable ASCII, and no map
  json,            // the inside of a JSON string
};

/// A character that the encoding lacks, in a place that has no escapes, is SERE0008.
void append_characters(std::string_view text, Escaping escaping, const OutputParameters& parameters,
                       std::string& out);

}  // namespace coppice::xquery
