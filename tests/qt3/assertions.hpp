// Judges a case by the assertions of its result, as the suite's guide defines them. An error must
// have the expected code.
#pragma once

#include <string>

#include "tests/qt3/catalog.hpp"

namespace coppice::qt3 {

/// Runs the case. Returns what is wrong, in one line, or nothing if it passes.
std::string fault_of(const Case& test);

}  // namespace coppice::qt3
