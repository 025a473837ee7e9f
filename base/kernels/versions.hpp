#pragma once

#include <optional>

#include "base/kernels/kernels.hpp"

namespace coppice {

/// These define the results, and finish what is too short for a vector.
const Kernels& scalar_kernels();

/// Nothing, if the processor lacks AVX2.
std::optional<Kernels> avx2_kernels();

}  // namespace coppice
