// The comparison of `fn:deep-equal`, for any sequences and for nodes of any source. node.cpp lists
// the function.
#pragma once

#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// A function that is no map or array is FOTY0015.
bool deep_equal(Sequence one, Sequence other, const CompareRules& rules);

}  // namespace coppice::xquery
