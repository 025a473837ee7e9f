// Replaces calls of small functions, and uses of globals that are paths, by their definitions.
// Later passes can then find the joins and scans that a helper function hides.
#pragma once

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

void inline_definitions(Module& module);

/// Whether it is a path from the stored documents, which is cheaper to scan again than to keep.
bool is_stored_path(const Expr& expr);

/// The globals that some expressions use, directly or through the functions that they call. With
/// `through_globals`, those that these globals use count too. `functions` gets the functions.
std::vector<GlobalId> reachable_globals(const Module& module, std::span<const Expr> roots,
                                        bool through_globals, std::vector<bool>& functions);

/// Empties the functions and globals that the query cannot reach.
void drop_unused_definitions(Module& module);

}  // namespace coppice::xquery
