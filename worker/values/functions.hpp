// XPath's functions and arithmetic, applied to a whole column of values at once. The evaluator
// calls these for the `Call`, `Binary` and `Negate` operators.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "base/mutex.hpp"
#include "worker/values/values.hpp"
#include "xpath/ast.hpp"
#include "xpath/regex.hpp"

namespace coppice::worker {

/// The regular expressions of a query, compiled once. Safe for any thread.
class Patterns {
 public:
  std::shared_ptr<const xpath::Regex> get(std::string_view pattern, std::string_view flags);

 private:
  Mutex mutex_;
  std::map<std::pair<std::string, std::string>, std::shared_ptr<const xpath::Regex>> compiled_
      GUARDED_BY(mutex_);
};

/// A function over whole columns. Node-sets arrive as strings or lists; the functions that need
/// the nodes themselves are operators of their own.
ValuesPtr apply(xpath::Function function, std::vector<ValuesPtr> arguments, Patterns& patterns);
ValuesPtr apply(const ValuesPtr& left, xpath::Operator op, const ValuesPtr& right);
ValuesPtr negate(const ValuesPtr& operand);

}  // namespace coppice::worker
