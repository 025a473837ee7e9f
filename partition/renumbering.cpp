#include "partition/renumbering.hpp"

#include <limits>
#include <vector>

namespace coppice::partition {
namespace {

using Matrix = std::vector<std::vector<std::int64_t>>;

/// The Hungarian method: matches rows with columns at the least total cost, adding one row at a
/// time along a shortest augmenting path.
class Matching {
 public:
  explicit Matching(const Matrix& costs)
      : costs_(costs),
        size_(costs.size()),
        row_prices_(size_),
        column_prices_(size_ + 1),
        row_of_(size_ + 1, kUnmatched) {
    for (std::uint32_t row = 0; row < size_; ++row) add(row);
  }

  std::uint32_t row_of(std::uint32_t column) const { return row_of_[column]; }

 private:
  static constexpr std::uint32_t kUnmatched = std::numeric_limits<std::uint32_t>::max();
  static constexpr std::int64_t kFar = std::numeric_limits<std::int64_t>::max();

  struct Search {
    std::vector<std::int64_t> distances;
    std::vector<std::uint32_t> before;
    std::vector<bool> reached;
  };

  void add(std::uint32_t row) {
    Search search{std::vector(size_, kFar), std::vector<std::uint32_t>(size_),
                  std::vector<bool>(size_ + 1)};
    // The path starts at a spare column, which holds the new row.
    std::uint32_t column = size_;
    row_of_[column] = row;
    while (row_of_[column] != kUnmatched) column = advance(search, column);
    for (; column != size_; column = search.before[column]) {
      row_of_[column] = row_of_[search.before[column]];
    }
  }

  /// Reaches `column`, and returns the nearest one not yet reached, a free one if there is a tie.
  std::uint32_t advance(Search& search, std::uint32_t column) {
    search.reached[column] = true;
    const std::uint32_t row = row_of_[column];
    const auto rank = [&](std::uint32_t of) {
      return std::pair(search.distances[of], row_of_[of] != kUnmatched);
    };
    std::uint32_t nearest = kUnmatched;
    for (std::uint32_t next = 0; next < size_; ++next) {
      if (search.reached[next]) continue;
      const std::int64_t reduced = costs_[row][next] - row_prices_[row] - column_prices_[next];
      if (reduced < search.distances[next]) {
        search.distances[next] = reduced;
        search.before[next] = column;
      }
      if (nearest == kUnmatched || rank(next) < rank(nearest)) nearest = next;
    }
    const std::int64_t step = search.distances[nearest];
    for (std::uint32_t other = 0; other <= size_; ++other) {
      if (search.reached[other]) {
        row_prices_[row_of_[other]] += step;
        column_prices_[other] -= step;
      } else {
        search.distances[other] -= step;
      }
    }
    return nearest;
  }

  const Matrix& costs_;
  std::uint32_t size_;
  std::vector<std::int64_t> row_prices_;
  std::vector<std::int64_t> column_prices_;
  std::vector<std::uint32_t> row_of_;
};

}  // namespace

void renumber_workers(Placement& placement, std::span<const Segment> segments,
                      std::uint32_t workers, PlacementSteps* steps) {
  Matrix costs(workers, std::vector<std::int64_t>(workers));
  for (std::size_t index = 0; index < segments.size(); ++index) {
    const Segment& segment = segments[index];
    if (segment.home < WorkerId{workers} && placement.homes[index] != kNoWorker) {
      costs[number_of(segment.home)][number_of(placement.homes[index])] -=
          static_cast<std::int64_t>(segment.bytes);
    }
  }
  const Matching matching(costs);
  const auto renumbered = [&](WorkerId old) { return WorkerId{matching.row_of(number_of(old))}; };
  for (WorkerId& home : placement.homes) {
    if (home != kNoWorker) home = renumbered(home);
  }
  for (AwayCell& cell : placement.away) {
    for (WorkerId& worker : cell.workers) worker = renumbered(worker);
  }
  if (steps == nullptr) return;
  for (PlacementStep& step : *steps) {
    if (step.from != kNoWorker) step.from = renumbered(step.from);
    if (step.to != kNoWorker) step.to = renumbered(step.to);
  }
}

}  // namespace coppice::partition
