// The rewrites of paths and predicates. In the end each is a FLWOR over steps, so that one set of
// rules finds joins and stages however they are spelled.
#pragma once

#include "plan/xquery/corpus_facts.hpp"
#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Turns `//a` into one step, and moves a predicate that asks for no position off its step. `facts`
/// may be null.
void normalize_paths(Program& program, CorpusFacts* facts);

/// Replaces every `Path` and `Filter`.
void lower_paths(Program& program);

/// Replaces each run of steps that go down by one `Descend`.
void fuse_steps(Expr& expr);

}  // namespace coppice::xquery
