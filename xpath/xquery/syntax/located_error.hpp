// The form of XQuery's errors: the standard's code, the line and column, the cause, and the line of
// the query with a caret. Both passes of the parser use it, and so do dynamic errors.
#pragma once

#include <cstddef>
#include <string_view>

#include "base/error.hpp"

namespace coppice::xquery {

/// A `bad_query` error that points at the byte `offset` of `text`.
Error located_error(std::string_view text, std::size_t offset, std::string_view code,
                    std::string_view cause, std::string_view hint);

/// The error for a query whose tree is taller than `xpath::kMaxHeight`.
Error too_tall(std::string_view text, std::size_t offset);

}  // namespace coppice::xquery
