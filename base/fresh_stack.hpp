// Lets a recursion go deeper than its thread's stack. A query's functions may recurse as deep as
// its data, so the evaluator goes on in memory from the heap, which the query's limit counts.
#pragma once

#include <functional>

namespace coppice {

/// Whether less than a megabyte of the stack in use is left.
bool stack_is_low();

/// Runs `work` on this thread, but on a new stack. It passes on any exception.
void on_fresh_stack(const std::function<void()>& work);

}  // namespace coppice
