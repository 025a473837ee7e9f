// Finds the windows of a `for tumbling window` or `for sliding window` clause. The conditions are
// evaluated for the candidates of many windows at once.
#pragma once

#include <vector>

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

/// Positions count from 0.
struct WindowSpan {
  std::uint32_t row = 0;
  std::uint32_t first = 0;
  std::uint32_t last = 0;
  std::optional<Item> failure;  // if set, the row's windows end here with it
};

/// The windows over `items` for each row of `loop`, by row and then in order.
std::vector<WindowSpan> find_windows(const Expr& clause, const Column& items, const Loop& loop,
                                     Evaluation& evaluation);

/// Binds the clause's variables in a loop that has a row for each of some windows.
void bind_windows(const core::Window& window, const Column& items,
                  std::span<const WindowSpan> spans, Loop& loop);

}  // namespace coppice::xquery
