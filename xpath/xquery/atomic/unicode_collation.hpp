// The collations of the Unicode Collation Algorithm, which ICU supplies. `find_collation` comes
// here for every URI that starts with http://www.w3.org/2013/collation/UCA.
#pragma once

#include <memory>
#include <string_view>

#include "xpath/xquery/atomic/collation.hpp"

namespace coppice::xquery {

/// `parameters` are what follows the URI's question mark, such as `lang=de;strength=primary`. One
/// that cannot be honoured is ignored, or with `fallback=no` is FOCH0002.
std::shared_ptr<const Collation> unicode_collation(std::string_view parameters);

}  // namespace coppice::xquery
