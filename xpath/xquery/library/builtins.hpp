// The table of all builtin functions and operators, joined from the tables of their families. The
// parser finds a function here by its name, and the engine calls it by its id.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "xpath/xquery/model/builtin.hpp"

namespace coppice::xquery {

/// Indexed by `BuiltinId`.
std::span<const Builtin> builtins();
inline const Builtin& builtin(BuiltinId id) { return builtins()[static_cast<std::size_t>(id)]; }

/// The name in a builtin's signature, such as `fn:count`.
std::string_view builtin_name(BuiltinId id);
/// `name` has the prefix `fn`, `math`, `map`, `array` or `op`.
std::optional<BuiltinId> find_builtin(std::string_view name, std::size_t arity);

}  // namespace coppice::xquery
