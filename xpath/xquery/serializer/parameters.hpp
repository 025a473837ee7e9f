// The parameters of the W3C's "XSLT and XQuery Serialization 3.1". They come from the second
// argument of `fn:serialize`, or from a prolog's options, and steer all the writers in this folder.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/qname.hpp"

namespace coppice::xquery {

enum class OutputMethod : std::uint8_t { xml, xhtml, html, text, json, adaptive };

struct OutputParameters {
  OutputMethod method = OutputMethod::xml;
  OutputMethod json_node_method = OutputMethod::xml;
  bool allows_duplicate_names = false;
  bool escapes_uri_attributes = true;
  bool includes_content_type = true;
  bool indents = false;
  bool undeclares_prefixes = false;
  /// By default the declaration is left out, unless `standalone` is given.
  std::optional<bool> omits_declaration;
  std::optional<bool> standalone;
  std::optional<double> html_version;
  std::optional<std::string> item_separator;
  std::string doctype_public;
  std::string doctype_system;
  std::string encoding = "UTF-8";
  /// The result is a string all the same, but later characters are written as references.
  char32_t last_encodable = 0x10FFFF;
  std::string media_type = "text/html";
  std::string normalization_form = "none";
  std::string version;
  std::vector<QName> cdata_elements;
  std::vector<QName> unindented_elements;
  std::map<char32_t, std::string> character_map;

  bool is_html5() const;
};

/// Reads a map, or an `output:serialization-parameters` element.
OutputParameters output_parameters(const Item& given);
/// Reads names and values by turns, as a prolog writes them. A value that lists names gives each as
/// `Q{uri}local`.
OutputParameters declared_output_parameters(Sequence names_and_values);

}  // namespace coppice::xquery
