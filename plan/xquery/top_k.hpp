// Finds the sorts of which only the first few tuples are used, as in a top ten. Each worker then
// keeps only that many, and evaluates the result only for those.
#pragma once

#include <cstdint>

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// `limit` is the most items that are wanted of the whole query, or 0 for all.
void limit_sorts(Program& program, std::uint64_t limit);

}  // namespace coppice::xquery
