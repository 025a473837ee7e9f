// The one test of a node's name against a query's node test. XPath 1.0's planner applies it to the
// names of a path summary, and XQuery to those of any node.
#pragma once

#include <string_view>

#include "xpath/ast.hpp"

namespace coppice::xpath {

/// Looks at the name alone: the caller checks the node's kind. An instruction's target is `local`.
inline bool passes_name(const NodeTest& test, std::string_view uri, std::string_view prefix,
                        std::string_view local) {
  using Kind = NodeTest::Kind;
  switch (test.kind) {
    case Kind::written_name: return local == test.local && prefix == test.prefix;
    case Kind::written_prefix: return prefix == test.prefix;
    case Kind::expanded_name: return local == test.local && uri == test.uri;
    case Kind::in_namespace: return uri == test.uri;
    case Kind::local_name:
    case Kind::processing_instruction_named: return local == test.local;
    default: return true;
  }
}

}  // namespace coppice::xpath
