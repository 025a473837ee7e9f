// What is made of a FLWOR's tuples: its result, a join's table, or the tuples themselves for a
// stage. clause_run.hpp makes the tuples.
#pragma once

#include <cstdint>
#include <functional>

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

constexpr std::uint64_t kAllItems = UINT64_MAX;

/// Each row has at least its first `most` items.
Column evaluate_flwor(const Expr& flwor, const Loop& loop, std::uint64_t most,
                      Evaluation& evaluation);

/// Returns whether it wants more. The items may include a failure.
using TakeItems = std::function<bool(Sequence)>;

/// Passes on the items of `result` for each tuple, outside any loop. Returns false if `take` did.
bool stream_flwor(std::span<const Expr> clauses, const Expr& result, Evaluation& evaluation,
                  const TakeItems& take);

/// All the tuples of some clauses, outside any loop.
TupleBatch collect_tuples(std::span<const Expr> clauses, std::span<const VariableId> variables,
                          Evaluation& evaluation);

Column tabulate(const Expr& table, const Loop& loop, Evaluation& evaluation);

}  // namespace coppice::xquery
