// The builder's values, which it wraps in the operators of reuse_ops.hpp wherever many contexts
// would repeat the same work.

#include <algorithm>
#include <array>

#include "plan/plan_builder.hpp"
#include "plan/shapes.hpp"
#include "xpath/signature.hpp"

namespace coppice::plan {
namespace {

constexpr std::size_t kMostPivots = 2;

std::optional<Total> total_of(xpath::Function function) {
  switch (function) {
    case xpath::Function::sum: return Total::sum;
    case xpath::Function::avg: return Total::avg;
    case xpath::Function::min: return Total::min;
    case xpath::Function::max: return Total::max;
    default: return std::nullopt;
  }
}

bool is_ancestor_axis(Axis axis) { return goes_up(axis) && axis != Axis::parent; }

/// Whether a traversal operator reaches at most one node from each context.
bool reaches_one(const Op& part) {
  if (const auto* nth = part.get_if<op::Nth>()) return nth->ranks.first == nth->ranks.last;
  const auto* hop = part.get_if<op::Hop>();
  return hop != nullptr && (hop->axis == Axis::parent || hop->axis == Axis::self);
}

/// Whether it may lead many contexts to one node.
bool converges(const Op& part) {
  const auto* hop = part.get_if<op::Hop>();
  return hop == nullptr || hop->axis != Axis::self;
}

}  // namespace

PlanBuilder::Parts PlanBuilder::parts_of(OpId traversal) const {
  Parts parts;
  std::vector<OpId> waiting = {traversal};
  while (!waiting.empty()) {
    const OpId id = waiting.back();
    waiting.pop_back();
    if (const auto* chain = at(id).get_if<op::Chain>()) {
      waiting.insert(waiting.end(), {chain->second, chain->first});
    } else if (parts.rest.empty() && reaches_one(at(id))) {
      parts.start.push_back(id);
      parts.converges = parts.converges || converges(at(id));
    } else if (!at(id).is<op::Identity>()) {
      parts.rest.push_back(id);
    }
  }
  return parts;
}

OpId PlanBuilder::chain_of(std::span<const OpId> parts) {
  if (parts.empty()) return kNoOp;
  Traversal whole = known_[parts.front()].traversal;
  for (const OpId part : parts.subspan(1)) whole = chain(whole, Traversal{known_[part].traversal});
  return whole.op;
}

std::vector<OpId> PlanBuilder::pivots_of(OpId traversal) {
  Parts parts = parts_of(traversal);
  // The operator is copied, since adding others may move the plan's own.
  const Op next = parts.rest.empty() ? Op(op::Identity{}) : at(parts.rest.front());
  if (const auto* hop = next.get_if<op::Hop>(); hop != nullptr && is_ancestor_axis(hop->axis)) {
    // The nearest of the ancestors settles what the others are.
    const OpId from = known_[parts.rest.front()].traversal.from;
    parts.start.push_back(nth(from, hop->axis, hop->targets, {1, 1}).op);
    return {chain_of(parts.start)};
  }
  if (parts.converges) return {chain_of(parts.start)};
  if (!parts.start.empty()) return {};
  if (const auto* select = next.get_if<op::Select>()) return pivots_of(select->traversal);
  const auto* either = next.get_if<op::Either>();
  if (either == nullptr) return {};
  const std::vector<OpId> one = pivots_of(either->one);
  const std::vector<OpId> other = pivots_of(either->other);
  if (one.size() != 1 || other.size() != 1) return {};
  return {one.front(), other.front()};
}

bool PlanBuilder::is_brief(const Reading& reading, const Traversal& traversal) const {
  const auto ends_in_attributes = [&](OpId set) { return known_[set].region.only_attributes; };
  const Parts parts = parts_of(traversal.op);
  if (parts.rest.empty()) {
    return reading.counts || !is_content(reading.property) || ends_in_attributes(traversal.to);
  }
  const auto* hop = at(parts.rest.front()).get_if<op::Hop>();
  return parts.rest.size() == 1 && hop != nullptr && hop->axis == Axis::child &&
         ends_in_attributes(hop->targets);
}

std::optional<SplitTraversal> PlanBuilder::split_of(OpId value) {
  const auto* read = at(without_pivots(value)).get_if<op::Read>();
  if (read == nullptr || read->shares) return std::nullopt;
  const Parts parts = parts_of(read->traversal);
  const auto* hop = parts.rest.empty() ? nullptr : at(parts.rest.front()).get_if<op::Hop>();
  const auto is_step = [&](OpId id) { return at(id).is<op::Hop>() || at(id).is<op::Nth>(); };
  if (hop == nullptr || !std::ranges::all_of(parts.rest, is_step)) return std::nullopt;
  // Beneath a pivot, evaluating once for each pivot is enough.
  const bool overlaps = goes_sideways(hop->axis) || is_ancestor_axis(hop->axis) ||
                        (hop->axis == Axis::descendant && !parts.converges);
  if (!overlaps) return std::nullopt;
  SplitTraversal split{.targets = hop->targets, .axis = hop->axis};
  split.start = chain_of(parts.start);
  split.rest = chain_of(std::span(parts.rest).subspan(1));
  return split;
}

OpId PlanBuilder::without_pivots(OpId value) const {
  const auto* shared = at(value).get_if<op::PerPivot>();
  return shared == nullptr ? value : shared->value;
}

OpId PlanBuilder::per_pivot(OpId value, std::span<const OpId> pivots) {
  if (pivots.empty()) return value;
  return add(op::PerPivot{value, pivots[0], pivots.size() > 1 ? pivots[1] : kNoOp});
}

OpId PlanBuilder::read_for_each(const Reading& reading, const Traversal& traversal) {
  OpId value = read(reading, traversal);
  if (reading.property > Property::value || is_brief(reading, traversal)) return value;
  if (reading.take == Take::first) {
    if (const std::optional<SplitTraversal> split = split_of(value)) {
      const Total total = reading.counts ? Total::count : Total::first;
      value = add(op::AxisTotal{value, *split, total, reading.property});
    }
  }
  return per_pivot(value, pivots_of(traversal.op));
}

bool PlanBuilder::may_be_long(OpId value) const {
  const Op& computed = at(value);
  if (const auto* shared = computed.get_if<op::PerPivot>()) return may_be_long(shared->value);
  if (const auto* read = computed.get_if<op::Read>()) return !read->reading.counts;
  if (const auto* total = computed.get_if<op::AxisTotal>()) return total->total == Total::first;
  const auto* call = computed.get_if<op::Call>();
  return call != nullptr && xpath::signatures()[static_cast<std::size_t>(call->function)].result >=
                                xpath::Type::string;
}

OpId PlanBuilder::compute(Op computed) {
  std::vector<OpId> varying = computed.inputs();
  std::erase_if(varying, [&](OpId input) {
    return at(input).is<op::Constant>() || at(input).is<op::Once>() || known_[input].is_constant;
  });
  std::vector<OpId> pivots;
  bool has_pivots = std::ranges::any_of(varying, [&](OpId input) { return may_be_long(input); });
  for (const OpId input : varying) {
    const auto* shared = at(input).get_if<op::PerPivot>();
    has_pivots = has_pivots && shared != nullptr;
    if (!has_pivots) break;
    pivots.push_back(shared->pivot);
    if (shared->second_pivot != kNoOp) pivots.push_back(shared->second_pivot);
  }
  if (!has_pivots || pivots.size() > kMostPivots) pivots.clear();
  // An only input is evaluated as often as the result is, and so needs no pivots of its own.
  if (!pivots.empty() && varying.size() == 1) {
    computed.replace_input(varying.front(), without_pivots(varying.front()));
  }
  const OpId value = with_index(computed);
  known_[value].is_constant = varying.empty();
  return per_pivot(value, pivots);
}

OpId PlanBuilder::with_index(const Op& computed) {
  if (const auto* call = computed.get_if<op::Call>()) {
    const std::optional<Total> total = total_of(call->function);
    const std::optional<SplitTraversal> split = total && is_list_read(call->arguments.front())
                                                    ? split_of(call->arguments.front())
                                                    : std::nullopt;
    return split ? add(op::AxisTotal{add(computed), *split, *total}) : add(computed);
  }
  const auto* binary = computed.get_if<op::Binary>();
  if (binary == nullptr || !is_comparison(binary->operation)) return add(computed);
  // Each of these has its probe on the left, and the list to look in on the right.
  std::array sides = {*binary,
                      op::Binary{binary->right, binary->left, mirrored(binary->operation)}};
  // The list that pivots further from the context is likely the longer.
  if (pivot_distance(binary->left) > pivot_distance(binary->right)) std::swap(sides[0], sides[1]);
  std::optional<op::PivotJoin> by_pivot;
  for (const op::Binary& side : sides) {
    const auto* shared = at(side.right).get_if<op::PerPivot>();
    if (!by_pivot && shared != nullptr && is_list(shared->value)) {
      by_pivot = {side.left, side.right, side.operation};
    }
  }
  const OpId direct = by_pivot ? add(*by_pivot) : add(computed);
  for (const op::Binary& side : sides) {
    if (!is_list_read(side.right)) continue;
    if (const std::optional<SplitTraversal> split = split_of(side.right)) {
      return add(op::AxisJoin{direct, side.left, *split, side.operation});
    }
  }
  return direct;
}

bool PlanBuilder::is_list_read(OpId value) const {
  const auto* read = at(without_pivots(value)).get_if<op::Read>();
  return read != nullptr && read->reading.take != Take::first;
}

bool PlanBuilder::is_list(OpId value) const {
  const auto* call = at(value).get_if<op::Call>();
  return is_list_read(value) ||
         (call != nullptr && call->function == xpath::Function::distinct_values);
}

std::size_t PlanBuilder::pivot_distance(OpId value) const {
  const auto* shared = at(value).get_if<op::PerPivot>();
  return shared == nullptr ? 0 : parts_of(shared->pivot).start.size();
}

}  // namespace coppice::plan
