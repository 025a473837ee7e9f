#include "worker/steps/axis_values.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/long_sort.hpp"

namespace coppice::worker {

void NumberBounds::add(const NumberBounds& other) {
  least = std::min(least, other.least);
  greatest = std::max(greatest, other.greatest);
  has_nan = has_nan || other.has_nan;
}

AxisValues::AxisValues(const AxisTargets& targets, std::vector<std::uint32_t> starts,
                       std::vector<double> numbers, std::size_t codes)
    : targets_(&targets), starts_(std::move(starts)), numbers_(std::move(numbers)), codes_(codes) {}

bool AxisValues::adds_exactly() const {
  constexpr double kFirstInexact = 0x1p53;
  double magnitude = 0;
  for (const double number : numbers_) {
    if (std::isnan(number)) continue;
    if (number != std::floor(number)) return false;
    magnitude += std::fabs(number);
  }
  return magnitude < kFirstInexact;
}

std::uint32_t AxisValues::continued_by(std::uint32_t target) const {
  if (const AncestorIndex* ancestors = targets_->ancestors()) return ancestors->outer(target);
  const bool restarts =
      targets_->has_common_starts() ? targets_->starts_group(target) : target == 0;
  return restarts ? kNone : target - 1;
}

void AxisValues::sort_by_code() {
  checkpoint_after(occurrences_.size());
  code_ends_.resize(codes_);
  for (const Occurrence& each : occurrences_) ++code_ends_[static_cast<std::size_t>(each.number)];
  std::exclusive_scan(code_ends_.begin(), code_ends_.end(), code_ends_.begin(), std::uint32_t{0});
  std::vector<Occurrence> sorted(occurrences_.size());
  for (const Occurrence& each : occurrences_) {
    sorted[code_ends_[static_cast<std::size_t>(each.number)]++] = each;
  }
  occurrences_ = std::move(sorted);
}

void AxisValues::index_occurrences() {
  occurrences_.reserve(numbers_.size());
  const NodeSpan rights = targets_->ancestors() != nullptr ? targets_->set().rights() : NodeSpan();
  for (std::uint32_t target = 0; target < size(); ++target) {
    for (const double number : numbers_of(target)) {
      if (std::isnan(number)) continue;
      occurrences_.push_back({number, target, rights.empty() ? 0 : rights[target]});
    }
  }
  if (codes_ > 0) {
    sort_by_code();
  } else {
    long_sort(occurrences_.begin(), occurrences_.end(), [](const auto& one, const auto& other) {
      return one.number != other.number ? one.number < other.number : one.target < other.target;
    });
  }
  for (std::size_t at = 1; at < occurrences_.size(); ++at) {
    const Occurrence& before = occurrences_[at - 1];
    Occurrence& each = occurrences_[at];
    if (before.number == each.number) each.furthest = std::max(each.furthest, before.furthest);
  }
  has_occurrences_ = true;
}

bool AxisValues::contains(Range range, double number) {
  if (range.size == 0 || std::isnan(number)) return false;
  if (!has_occurrences_) index_occurrences();
  // The last occurrence among the targets up to the range's last one settles it.
  const bool is_chain = targets_->ancestors() != nullptr;
  const std::uint32_t last = is_chain ? range.first : range.first + range.size - 1;
  std::span<const Occurrence> among = occurrences_;
  if (codes_ > 0) {
    const auto code = static_cast<std::size_t>(number);
    among = among.first(code_ends_[code]).subspan(code == 0 ? 0 : code_ends_[code - 1]);
  }
  const auto after = std::ranges::partition_point(among, [&](const Occurrence& each) {
    return each.number != number ? each.number < number : each.target <= last;
  });
  if (after == among.begin() || (after - 1)->number != number) return false;
  return is_chain ? (after - 1)->furthest >= targets_->nodes()[last]
                  : (after - 1)->target >= range.first;
}

void AxisValues::index_bounds() {
  const bool is_chain = targets_->ancestors() != nullptr;
  const std::size_t first_leaf = is_chain ? 0 : size();
  bounds_.resize(first_leaf + size());
  checkpoint_after(bounds_.size());
  for (std::uint32_t target = 0; target < size(); ++target) {
    NumberBounds& leaf = bounds_[first_leaf + target];
    if (is_chain && continued_by(target) != kNone) leaf = bounds_[continued_by(target)];
    for (const double number : numbers_of(target)) {
      leaf.add(std::isnan(number) ? NumberBounds{.has_nan = true} : NumberBounds{number, number});
    }
  }
  for (std::size_t inner = first_leaf; inner-- > 1;) {
    bounds_[inner] = bounds_[2 * inner];
    bounds_[inner].add(bounds_[2 * inner + 1]);
  }
}

NumberBounds AxisValues::bounds(Range range) {
  if (range.size == 0) return {};
  if (bounds_.empty()) index_bounds();
  if (targets_->ancestors() != nullptr) return bounds_[range.first];
  NumberBounds found;
  std::size_t first = std::size_t{size()} + range.first;
  for (std::size_t end = first + range.size; first < end; first /= 2, end /= 2) {
    if (first % 2 == 1) found.add(bounds_[first++]);
    if (end % 2 == 1) found.add(bounds_[--end]);
  }
  return found;
}

std::uint64_t AxisValues::count(Range range) {
  if (range.size == 0) return 0;
  if (targets_->ancestors() == nullptr) {
    return starts_[range.first + range.size] - starts_[range.first];
  }
  for (auto target = static_cast<std::uint32_t>(counts_.size()); target < size(); ++target) {
    const std::uint32_t before = continued_by(target);
    counts_.push_back((before == kNone ? 0 : counts_[before]) + numbers_of(target).size());
  }
  return counts_[range.first];
}

double AxisValues::sum(Range range) {
  if (range.size == 0) return 0;
  const auto sum_before = [&](std::uint32_t target) {
    const std::uint32_t before = continued_by(target);
    return before == kNone ? 0 : sums_[before];
  };
  for (auto target = static_cast<std::uint32_t>(sums_.size()); target < size(); ++target) {
    double running = sum_before(target);
    for (const double number : numbers_of(target)) running += std::isnan(number) ? 0 : number;
    sums_.push_back(running);
  }
  if (targets_->ancestors() != nullptr) return sums_[range.first];
  return sums_[range.first + range.size - 1] - sum_before(range.first);
}

}  // namespace coppice::worker
