// What the html and xhtml methods of serialization know about HTML's elements and attributes. Each
// function takes local names in lower case.
#pragma once

#include <string_view>

namespace coppice::xquery {

inline constexpr std::string_view kXhtmlNamespace = "http://www.w3.org/1999/xhtml";

/// XHTML, SVG and MathML, whose elements HTML5 writes without prefixes.
bool is_html5_namespace(std::string_view uri);

/// An element that has no end tag, such as `br`.
bool is_void_element(std::string_view element, bool is_html5);
/// An element beside which whitespace would show, such as `b`.
bool is_inline_element(std::string_view element);
/// An element inside which whitespace counts, such as `pre`.
bool is_formatted_element(std::string_view element);

bool is_boolean_attribute(std::string_view attribute);
bool is_uri_attribute(std::string_view element, std::string_view attribute);

}  // namespace coppice::xquery
