// How a function of the library is declared and called. Each family of functions has a table of
// these, and library/builtins.hpp joins the tables.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/settings.hpp"

namespace coppice::xquery {

/// A builtin's place in the joined table.
enum class BuiltinId : std::uint16_t {};

/// One row of a call. The engine makes it once for a column, and changes `arguments` for each row.
struct Call {
  /// Converted to the declared types, and free of failures.
  std::span<const Sequence> arguments;
  /// The function appends its result. It must leave the earlier rows' items alone.
  Items& out;
  const Settings& settings;
  /// Lasts for all the rows of this call in the query, on one thread. A function keeps here what it
  /// has compiled, such as its last pattern.
  std::shared_ptr<void>& memo;
};

/// A builtin has `run`, or `body`, or neither if the parser or the engine supplies it.
struct Builtin {
  /// As a prolog would declare it, such as `fn:abs($number as xs:numeric?) as xs:numeric?`. Each
  /// arity has an entry of its own. The prefix `op` is for operators, which no query can name.
  std::string_view signature;
  void (*run)(Call& call) = nullptr;
  /// The definition in XQuery. Higher-order functions have one, so that they run a column at a
  /// time. It may use the caller's focus, as in `fn:name(.)`.
  std::string_view body;
  bool constructs_nodes = false;
  bool is_variadic = false;  // the last parameter may repeat
};

}  // namespace coppice::xquery
