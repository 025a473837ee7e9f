#pragma once

// In XQuery `for` leaves the context node where it was, and the engine evaluates an expression at a
// context node. These move between the two views. Neither touches a predicate.

#include "xpath/ast.hpp"

namespace coppice::xpath {

/// Spells out that the context is a document's root, so that `expr` means the same anywhere.
void fix_at_root(Expr& expr);
/// Makes the `for` variable the context node.
void focus_on_binding(Expr& expr);

}  // namespace coppice::xpath
