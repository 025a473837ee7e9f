// The operators of comparison and arithmetic. The syntax tree names them, and atomic/ computes
// them.
#pragma once

#include <cstdint>

namespace coppice::xquery {

enum class Comparison : std::uint8_t {
  equal,
  not_equal,
  less,
  less_or_equal,
  greater,
  greater_or_equal,
};

enum class Arithmetic : std::uint8_t { add, subtract, multiply, divide, integer_divide, modulo };

}  // namespace coppice::xquery
