#pragma once

#include <string_view>

#include "worker/steps/node_set.hpp"

namespace coppice::worker {

/// The nodes whose string value is `text` or, unless `equal`, is not. A dense set is looked up in a
/// hash column, which is built in the cache on first use.
NodeSet with_text(const NodeSet& set, bool equal, std::string_view text);

/// The nodes whose value, as a number, stands in `comparison` to `number`. A dense set is tested in
/// a cached numeric column, whose least and greatest values may spare even that.
NodeSet with_number(const NodeSet& set, xpath::Operator comparison, double number);

}  // namespace coppice::worker
