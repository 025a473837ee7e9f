// Runs a case's query in its environment, on the engine and on segments built in memory. The
// environment becomes declarations, which are added to the query's syntax tree.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "tests/qt3/catalog.hpp"
#include "worker/xquery/local_query.hpp"
#include "xpath/xquery/syntax/grammar/tree.hpp"

namespace coppice::qt3 {

struct Outcome {
  std::unique_ptr<worker::LocalQuery> query;  // keeps the items alive
  xquery::Items items;
  /// The error's code, as the suite writes it. It is empty if the query has a value, and
  /// `kNoCode` for a fault that is not one of XQuery's errors.
  std::string code;
  std::string message;
};
inline constexpr std::string_view kNoCode = "no code";

/// What becomes of the query's `declare option output:...`.
enum class Output : std::uint8_t {
  as_declared,
  items,       // they are dropped
  serialized,  // they apply, or else the defaults do
};

Outcome evaluate(const Case& test, Output output);
/// The value of `condition`, in which `$result` is the value of the case's query.
Outcome evaluate_on_result(const Case& test, const std::string& condition);
/// The value of another expression in the case's environment.
Outcome evaluate_instead(const Case& test, const std::string& expression);

}  // namespace coppice::qt3
