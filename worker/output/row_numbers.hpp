// What `position()` and `last()` give in a column: the number of the row in the whole answer, and
// the number of rows. A task knows only its own rows, so rank 0 has them all counted first.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "worker/steps/place.hpp"

namespace coppice::worker {

/// Empty unless a column asks for them.
struct RowNumbers {
  /// For each task that has rows, in order: the node of its first, and how many rows precede that.
  std::vector<Place> firsts;
  std::vector<std::uint64_t> earlier;
  std::uint64_t total = 0;

  void add_task(Place first, std::uint64_t rows) {
    firsts.push_back(first);
    earlier.push_back(total);
    total += rows;
  }
  std::uint64_t rows_before(Place first) const {
    return earlier.at(
        static_cast<std::size_t>(std::ranges::lower_bound(firsts, first) - firsts.begin()));
  }

  static auto fields(auto& self) { return std::tie(self.firsts, self.earlier, self.total); }
};

}  // namespace coppice::worker
