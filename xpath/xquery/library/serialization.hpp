// How the items of a query's result are printed. These take no parameters and refuse no item,
// unlike `fn:serialize`, which serialization.cpp also defines.
#pragma once

#include <string>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// Appends a document or an element as XML, and any other node as its bare string value.
void append_xml(const Item& node, std::string& out);

/// Appends an item as one line of JSON. A sequence of several items becomes an array, and the empty
/// one null. A node becomes a string of what `append_xml` gives. So does whatever else JSON lacks,
/// such as NaN or a function, with its own text.
void append_json(const Item& item, std::string& out);

}  // namespace coppice::xquery
