#pragma once

#include <functional>

#include "tests/oracle/case.hpp"
#include "xpath/parser.hpp"

namespace coppice::oracle {

/// A case that still `fails`, and from which no single document, node, step, predicate or operand
/// can be taken without that ending. `fails` sees only well-formed documents, one or more, and
/// queries that parse under `bindings`. A shrunk query is unabbreviated and has no variables.
Case shrink(Case failing, const xpath::Bindings& bindings,
            const std::function<bool(const Case&)>& fails);

}  // namespace coppice::oracle
