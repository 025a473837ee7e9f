// The operator `Memoize`. It evaluates its operand once for each distinct binding of its variables,
// and remembers the last batch's values, since a binding mostly lasts for many batches.
#pragma once

#include <vector>

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

class Memo {
 public:
  Column evaluate(const Expr& memoize, const Loop& loop, Evaluation& evaluation);

 private:
  /// The distinct bindings of one batch.
  struct Bindings {
    std::vector<Column> variables;
    std::size_t count = 0;
    Column values;
  };

  Bindings last_;
};

}  // namespace coppice::xquery
