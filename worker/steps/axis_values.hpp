// An index of the numbers that the targets of a step lead to. For the targets of any one context,
// it finds a number, or their count, sum or extremes, in logarithmic time.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "worker/steps/axis_targets.hpp"

namespace coppice::worker {

/// The least and the greatest of some numbers other than NaN.
struct NumberBounds {
  double least = std::numeric_limits<double>::infinity();
  double greatest = -std::numeric_limits<double>::infinity();
  bool has_nan = false;

  bool has_numbers() const { return least <= greatest; }
  void add(const NumberBounds& other);
};

/// Each kind of question builds its part of the index when it is first asked.
class AxisValues {
 public:
  using Range = AxisTargets::Range;

  /// Target `i` has the `numbers` from `starts[i]` up to `starts[i + 1]`. `targets` must outlive
  /// this. If `codes` is not 0, the numbers and those sought are integers below it, or NaN, and
  /// `contains` goes straight to the occurrences of each.
  AxisValues(const AxisTargets& targets, std::vector<std::uint32_t> starts,
             std::vector<double> numbers, std::size_t codes = 0);

  /// Whether the numbers are small integers or NaN, so that no order of adding them rounds.
  bool adds_exactly() const;

  bool contains(Range range, double number);
  NumberBounds bounds(Range range);
  std::uint64_t count(Range range);
  /// Leaves out NaN. Where the ranges have common starts, it adds in the order of the targets.
  /// Elsewhere it is only for numbers that add exactly.
  double sum(Range range);

 private:
  struct Occurrence {
    double number;
    std::uint32_t target;
    /// On an ancestor axis: the greatest right label of the targets up to here with this number.
    NodeId furthest;
  };
  std::span<const double> numbers_of(std::uint32_t target) const {
    return std::span(numbers_).subspan(starts_[target], starts_[target + 1] - starts_[target]);
  }
  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  /// The target whose running totals this one's continue, or `kNone`.
  std::uint32_t continued_by(std::uint32_t target) const;
  /// Sorts the occurrences by counting them.
  void sort_by_code();
  void index_occurrences();
  void index_bounds();

  const AxisTargets* targets_;
  std::vector<std::uint32_t> starts_;
  std::vector<double> numbers_;
  std::size_t codes_;
  std::vector<std::uint32_t> code_ends_;  // in `occurrences_`
  bool has_occurrences_ = false;
  std::vector<Occurrence> occurrences_;  // by number, and then by target
  /// A segment tree over the targets. On an ancestor axis, those of each target's whole chain.
  std::vector<NumberBounds> bounds_;
  std::vector<std::uint64_t> counts_;  // running totals, only on an ancestor axis
  std::vector<double> sums_;           // running totals
};

}  // namespace coppice::worker
