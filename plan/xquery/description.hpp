// A program's expressions as `explain` shows them: a tree of short labels. Conversions are left
// out, and a path is one line.
#pragma once

#include <string>
#include <vector>

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

struct ExplainedNode {
  std::string label;
  std::vector<ExplainedNode> children;
};

ExplainedNode describe(const Expr& expr, const Program& program);
/// Such as `$item`, or `$7` for a variable that the planner has added.
std::string describe(VariableId variable, const Program& program);
/// The parts of a node that travel with it, such as `(value, @id)`. Empty if none do.
std::string describe(const Demand& demand);
std::string describe(const ScanPath& scan);

}  // namespace coppice::xquery
