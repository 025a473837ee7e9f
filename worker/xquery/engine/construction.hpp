// Node constructors. One constructor, with those nested in it, builds the trees of all its rows
// into one fragment, after each enclosed expression has been evaluated for all of them.
#pragma once

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

Column construct(const Expr& constructor, const Loop& loop, Evaluation& evaluation);

}  // namespace coppice::xquery
