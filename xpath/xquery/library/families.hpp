// The families of builtin functions. Each is defined in the file of its name, and builtins.cpp
// joins their tables.
#pragma once

#include <span>

#include "xpath/xquery/model/builtin.hpp"

namespace coppice::xquery {

std::span<const Builtin> aggregate_builtins();
std::span<const Builtin> array_builtins();
std::span<const Builtin> diagnostic_builtins();
std::span<const Builtin> formatting_builtins();
std::span<const Builtin> higher_order_builtins();
std::span<const Builtin> identifier_builtins();
std::span<const Builtin> json_builtins();
std::span<const Builtin> map_builtins();
std::span<const Builtin> math_builtins();
std::span<const Builtin> name_builtins();
std::span<const Builtin> node_builtins();
std::span<const Builtin> numeric_builtins();
std::span<const Builtin> random_builtins();
std::span<const Builtin> regex_builtins();
std::span<const Builtin> sequence_builtins();
std::span<const Builtin> serialization_builtins();
std::span<const Builtin> string_builtins();
std::span<const Builtin> temporal_builtins();
std::span<const Builtin> uri_builtins();

}  // namespace coppice::xquery
