// Turns a sequence into text by any method of the W3C's "XSLT and XQuery Serialization 3.1". It is
// the body of `fn:serialize`, and drives the other files of this folder.
#pragma once

#include <string>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/serializer/parameters.hpp"

namespace coppice::xquery {

/// What the method cannot represent is a `DynamicError`, such as SENR0001.
void serialize(Sequence items, const OutputParameters& parameters, std::string& out);

}  // namespace coppice::xquery
