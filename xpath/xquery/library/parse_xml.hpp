// `fn:parse-xml` and `fn:parse-xml-fragment`, which serialization.cpp lists. They run xml/'s reader
// on a string, in the way that opens no file and no URL which the text names.
#pragma once

#include "xpath/xquery/model/builtin.hpp"

namespace coppice::xquery {

void fn_parse_xml(Call& call);
void fn_parse_xml_fragment(Call& call);

}  // namespace coppice::xquery
