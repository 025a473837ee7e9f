// Writes JSON from its representation in XML, the elements that `json-to-xml` makes. json.cpp
// declares this as `fn:xml-to-json`.
#pragma once

#include <string>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// A tree that represents no JSON is FOJS0006, and a malformed escape in it FOJS0007.
std::string xml_to_json(const Item& node, bool indents);

}  // namespace coppice::xquery
