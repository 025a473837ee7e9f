// Matches a pattern by trying its alternatives one after another. Only this can follow a
// back-reference, or a count too large to write out. Its time may be exponential, so it is limited.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "xpath/regex_pattern.hpp"

namespace coppice::xpath {

/// Finds the first match from the offset `from` on, and as many of its groups as asked for. Throws
/// `limit` after 100 million steps, and 100 more for each byte of the text.
bool find_by_backtracking(const Pattern& pattern, std::string_view text, std::size_t from,
                          std::span<std::string_view> groups);

}  // namespace coppice::xpath
