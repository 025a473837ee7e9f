#pragma once

#include <string>
#include <vector>

#include "xpath/ast.hpp"

namespace coppice::oracle {

/// XPath 1.0 text that libxml2, with the functions of session.hpp, answers as Coppice should
/// answer `query`. The last text is the query; `each(nodes, N)` calls the Nth.
std::vector<std::string> rewrite(const xpath::Expr& query);

}  // namespace coppice::oracle
