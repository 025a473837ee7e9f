// Reads a regular expression in XPath's syntax, for both query languages. It finds every mistake in
// a pattern, so that the matchers need to look for none.
#pragma once

#include <string_view>

#include "xpath/regex_pattern.hpp"

namespace coppice::xpath {

/// Errors are `bad_query`, here and below.
RegexFlags parse_regex_flags(std::string_view flags);

Pattern parse_pattern(std::string_view text, const RegexFlags& flags, RegexDialect dialect);

}  // namespace coppice::xpath
