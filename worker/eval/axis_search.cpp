#include "worker/eval/axis_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/bitmap.hpp"
#include "base/supervision.hpp"
#include "worker/values/comparison.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker {
namespace {

/// Building the index costs about as much as listing each target so many times.
constexpr std::uint64_t kListingsPerIndex = 3;

bool has_repeated_node(NodeSpan nodes, std::size_t tree_size) {
  Bitmap seen(tree_size);
  for (const NodeId node : nodes) {
    if (seen.contains(node)) return true;
    seen.add(node);
  }
  return false;
}

}  // namespace

AxisSearch::Ranges AxisSearch::ranges_of(const NodeLists& starts) const {
  Ranges ranges(starts.rows());
  if (starts.nodes.empty()) return ranges;
  NodeReader contexts(targets_.set().tree(), starts.domain);
  for (std::size_t row = 0; row < starts.rows(); ++row) {
    if (!starts.row(row).empty()) ranges[row] = targets_.range_of(starts.row(row)[0], contexts);
  }
  return ranges;
}

bool AxisSearch::wants_index(const Ranges& ranges) {
  if (has_asked_) return false;
  for (const AxisTargets::Range& range : ranges) listed_ += range.size;
  has_asked_ = listed_ > kListingsPerIndex * targets_.set().size() ||
               listed_beyond_ > kListingsPerIndex * targets_.set().tree().size();
  return has_asked_;
}

std::vector<double> AxisSearch::numbers_of(const NodeLists& reached) const {
  NodeReader reader(targets_.set().tree(), reached.domain);
  std::vector<double> numbers;
  numbers.reserve(reached.nodes.size());
  for (const NodeId node : reached.nodes) numbers.push_back(xpath::read_number(reader.value(node)));
  return numbers;
}

/// Whether adding from the start of a group, target by target, adds in document order.
bool AxisSearch::is_in_document_order(const NodeLists& reached) const {
  if (!targets_.has_common_starts()) return false;
  NodeId least = 0;
  for (std::uint32_t target = 0; target < reached.rows(); ++target) {
    if (targets_.starts_group(target)) least = 0;
    if (reached.row(target).empty()) continue;
    if (reached.row(target).front() < least) return false;
    least = reached.row(target).back() + 1;
  }
  return true;
}

void AxisSearch::index_for(plan::Total total, NodeLists reached) {
  using plan::Total;
  domain_ = reached.domain;
  const bool adds = total == Total::sum || total == Total::avg;
  const bool is_ordered = is_in_document_order(reached);
  // A node that two targets of one context lead to must count once.
  if ((adds || total == Total::count) && !is_ordered &&
      has_repeated_node(reached.nodes, targets_.set().tree().size())) {
    return;
  }
  std::vector<double> numbers =
      total <= Total::first ? std::vector<double>(reached.nodes.begin(), reached.nodes.end())
                            : numbers_of(reached);
  // Of 0 and -0, `min` and `max` give whichever comes first, which the index does not know.
  const auto is_minus_zero = [](double number) { return number == 0 && std::signbit(number); };
  if (total >= Total::min && std::ranges::any_of(numbers, is_minus_zero)) return;
  values_.emplace(targets_, std::move(reached.starts), std::move(numbers));
  if (adds && !is_ordered && !values_->adds_exactly()) values_.reset();
}

void AxisSearch::index_for_comparison(NodeLists reached, bool as_text) {
  std::vector<double> numbers;
  if (as_text) {
    auto& codes = codes_.emplace();
    NodeReader reader(targets_.set().tree(), reached.domain);
    numbers.reserve(reached.nodes.size());
    codes.reset(reached.nodes.size());
    for (const NodeId node : reached.nodes) numbers.push_back(codes.add(reader.value(node)));
  } else {
    numbers = numbers_of(reached);
  }
  values_.emplace(targets_, std::move(reached.starts), std::move(numbers),
                  as_text ? codes_->size() : 0);
}

ValuesPtr AxisSearch::totals(plan::Total total, const Ranges& ranges) {
  const auto total_of = [&](AxisTargets::Range range) {
    const auto count = static_cast<double>(values_->count(range));
    if (total == plan::Total::count) return count;
    const NumberBounds bounds = values_->bounds(range);
    if (bounds.has_nan || (count == 0 && total != plan::Total::sum)) return std::nan("");
    switch (total) {
      case plan::Total::min: return bounds.least;
      case plan::Total::max: return bounds.greatest;
      case plan::Total::avg: return values_->sum(range) / count;
      default: return values_->sum(range);
    }
  };
  const auto column = make_column(Values::Shape::number);
  column->numbers.reserve(ranges.size());
  for (const AxisTargets::Range& range : ranges) column->numbers.push_back(total_of(range));
  return column;
}

NodeLists AxisSearch::firsts(const Ranges& ranges) {
  NodeLists lists{.domain = domain_};
  for (const AxisTargets::Range& range : ranges) {
    const NumberBounds bounds = values_->bounds(range);
    if (bounds.has_numbers()) lists.nodes.push_back(static_cast<NodeId>(bounds.least));
    lists.end_row();
  }
  return lists;
}

bool AxisSearch::holds_for_any(double probe, xpath::Operator comparison, AxisTargets::Range range) {
  checkpoint_after(1);
  if (comparison == xpath::Operator::equal) return values_->contains(range, probe);
  const NumberBounds bounds = values_->bounds(range);
  if (comparison == xpath::Operator::not_equal && bounds.has_nan) return true;
  return bounds.has_numbers() &&
         (holds(probe, comparison, bounds.least) || holds(probe, comparison, bounds.greatest));
}

ValuesPtr AxisSearch::compare(const ValuesPtr& probe, xpath::Operator comparison,
                              const Ranges& ranges) {
  const ValuesPtr items = codes_ ? probe : items_as_numbers(probe);
  const auto column = make_column(Values::Shape::boolean);
  column->numbers.reserve(ranges.size());
  for (std::size_t row = 0; row < ranges.size(); ++row) {
    const auto passes = [&](double item) { return holds_for_any(item, comparison, ranges[row]); };
    const auto passes_text = [&](std::string_view text) {
      const auto found = codes_->find(text);
      return passes(found ? *found : std::nan(""));
    };
    const bool any = codes_ ? std::ranges::any_of(items->string_list(row), passes_text)
                            : std::ranges::any_of(items->number_list(row), passes);
    column->numbers.push_back(any ? 1 : 0);
  }
  return column;
}

}  // namespace coppice::worker
