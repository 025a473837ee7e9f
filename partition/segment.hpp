#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace coppice::partition {

/// Workers are numbered from 0.
using WorkerId = std::uint32_t;
constexpr WorkerId kNoWorker = std::numeric_limits<WorkerId>::max();

/// The caller numbers element and attribute names, densely from 0.
using NameId = std::uint32_t;

struct NameCount {
  NameId name = 0;
  std::uint64_t count = 0;
};

/// What placement knows of a segment: the paper's document.
struct Segment {
  std::vector<NameCount> names;  // ascending by name, each once, no count 0
  std::uint64_t bytes = 0;
  /// Where it lies now. Any number that is not below the number of workers is a home that goes.
  WorkerId home = kNoWorker;
  /// Equal for the slices of one document, and otherwise distinct. Only the baselines read it.
  std::uint64_t document = 0;
};

}  // namespace coppice::partition
