// How expressions name variables. The parser resolves each name, so later passes never see one.
#pragma once

#include <cstdint>

namespace coppice::xquery {

/// Each place in a module that binds a variable has an id of its own.
enum class VariableId : std::uint32_t {};
/// Stands for an optional variable that is left out.
inline constexpr VariableId kNoVariable{0};

/// A place among a module's `globals`.
enum class GlobalId : std::uint32_t {};

}  // namespace coppice::xquery
