// libFuzzer's entry points. $COPPICE_TARGET names the target, and the first argument is the folder
// of its corpus. scripts/sanitize runs it.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/fuzz/targets.hpp"

namespace {

const coppice::fuzz::Target& chosen_target() {
  using coppice::fuzz::targets;
  static const auto kChosen = [] {
    const char* name = std::getenv("COPPICE_TARGET");
    return std::ranges::find(targets(), name != nullptr ? name : "", &coppice::fuzz::Target::name);
  }();
  coppice::fuzz::expect(kChosen != targets().end(), "COPPICE_TARGET names no target");
  return *kChosen;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter): libFuzzer's choice

extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
  if (*count < 2 || !std::filesystem::is_directory((*words)[1])) return 0;
  int number = 0;
  for (const std::string& seed : chosen_target().seeds()) {
    std::ofstream(std::string((*words)[1]) + "/seed-" + std::to_string(++number)) << seed;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  chosen_target().accepts({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

// NOLINTEND(readability-identifier-naming, readability-non-const-parameter)
