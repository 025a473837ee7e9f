#include "base/kernels/kernels.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "base/kernels/versions.hpp"

// Highway could do the choosing, but loading Debian 12's build of it adds 5 ms to every process.

namespace coppice {

std::span<const Kernels> runnable_kernels() {
  static const std::vector<Kernels> runnable = [] {
    std::vector<Kernels> versions{scalar_kernels()};
    if (const std::optional<Kernels> avx2 = avx2_kernels()) versions.push_back(*avx2);
    return versions;
  }();
  return runnable;
}

const Kernels& kernels() {
  static const Kernels chosen = [] {
    const std::span<const Kernels> runnable = runnable_kernels();
    const char* name = std::getenv("COPPICE_KERNELS");
    const auto named = std::ranges::find(runnable, name != nullptr ? name : "", &Kernels::name);
    return named != runnable.end() ? *named : runnable.back();
  }();
  return chosen;
}

}  // namespace coppice
