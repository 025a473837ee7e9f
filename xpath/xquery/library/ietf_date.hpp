// Reads dates as mail, HTTP and RSS write them, such as `Wed, 6 Jun 1994 07:29:35 GMT`. It is the
// work of `fn:parse-ietf-date`.
#pragma once

#include <string_view>

#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// Gives an `xs:dateTime`, in UTC if the text names no zone. Any other text is FORG0010.
Item parse_ietf_date(std::string_view text);

}  // namespace coppice::xquery
