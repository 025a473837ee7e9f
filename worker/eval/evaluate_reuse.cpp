// The evaluator's operators that share work between contexts. plan/reuse_ops.hpp describes them.

#include "worker/eval/atoms.hpp"
#include "worker/eval/axis_search.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/eval/pivot_cache.hpp"

namespace coppice::worker {
namespace {

/// An index is given up if its targets lead to more nodes than this, for each node of the tree.
constexpr std::size_t kMostIndexedPerNode = 4;

}  // namespace

PivotCache::Rows Evaluator::rows_by_pivot(plan::OpId id, const Frame& frame) {
  const auto& op = at(id).as<plan::op::PerPivot>();
  const NodeLists one = follow(op.pivot, frame);
  const NodeLists other = op.second_pivot == plan::kNoOp ? one : follow(op.second_pivot, frame);
  std::vector<std::uint64_t> keys;
  keys.reserve(frame.nodes.size());
  for (std::size_t row = 0; row < frame.nodes.size(); ++row) {
    // A context that lacks a pivot has an entry of its own.
    const bool has_both = !one.row(row).empty() && !other.row(row).empty();
    keys.push_back(std::uint64_t{has_both ? one.row(row)[0] : kNone} << 32 |
                   (has_both ? other.row(row)[0] : frame.nodes[row]));
  }

  std::shared_ptr<PivotCache>& cache = memos_[id].by_pivot;
  if (!cache) cache = std::make_shared<PivotCache>(tree().size());
  std::vector<std::size_t> missing;
  PivotCache::Rows rows = cache->find(keys, missing);
  if (missing.empty()) return rows;
  Nodes contexts;
  contexts.reserve(missing.size());
  for (const std::size_t row : missing) contexts.push_back(frame.nodes[row]);
  cache->store(rows, missing, value(op.value, {contexts, frame.domain}));
  return rows;
}

ValuesPtr Evaluator::per_pivot(plan::OpId id, const Frame& frame) {
  ValuesPtr values = gathered(rows_by_pivot(id, frame));
  if (values->is_list()) listed_ += values->starts.back();
  return values;
}

ValuesPtr Evaluator::pivot_join(const plan::op::PivotJoin& op, const Frame& frame) {
  const ValuesPtr probe = value(op.probe, frame);
  return compare_with_lists(probe, op.comparison, rows_by_pivot(op.list, frame));
}

AxisSearch& Evaluator::search_of(plan::OpId id, const plan::SplitTraversal& path) {
  std::shared_ptr<AxisSearch>& known = memos_[id].search;
  if (!known) known = std::make_shared<AxisSearch>(path.axis, set(path.targets));
  return *known;
}

NodeLists Evaluator::starts_of(const plan::SplitTraversal& path, const Frame& frame) {
  return path.start == plan::kNoOp ? NodeLists::singletons(frame.nodes, frame.domain)
                                   : follow(path.start, frame);
}

std::optional<NodeLists> Evaluator::beyond_targets(const plan::SplitTraversal& path,
                                                   const AxisSearch& search) {
  const Frame targets{search.targets().nodes(), &search.targets().set()};
  if (path.rest == plan::kNoOp) return NodeLists::singletons(targets.nodes, targets.domain);
  // In document order, each batch finds its nodes by moving forwards.
  const NodeSpan sorted = targets.domain->nodes();
  const std::size_t most = kMostIndexedPerNode * tree().size();
  const std::uint64_t listed = listed_;
  NodeLists reached;
  in_batches({sorted, targets.domain}, [&](const Frame& batch, std::size_t) {
    const NodeLists lists = follow(path.rest, batch);
    reached.domain = lists.domain;
    for (std::size_t row = 0; row < lists.rows() && reached.nodes.size() <= most; ++row) {
      reached.append(lists.row(row));
      reached.end_row();
    }
    return reached.nodes.size() <= most;
  });
  listed_ = listed;  // this work says nothing of how large the caller's batches may be
  if (reached.nodes.size() > most) return std::nullopt;
  if (std::ranges::equal(sorted, targets.nodes)) return reached;
  NodeLists reordered{.domain = reached.domain};
  for (const NodeId target : targets.nodes) {
    reordered.append(reached.row(std::ranges::lower_bound(sorted, target) - sorted.begin()));
    reordered.end_row();
  }
  return reordered;
}

ValuesPtr Evaluator::by_listing(plan::OpId direct, AxisSearch& search, const Frame& frame) {
  const std::uint64_t listed = listed_;
  ValuesPtr values = value(direct, frame);
  search.add_listed(listed_ - listed);
  return values;
}

ValuesPtr Evaluator::axis_join(plan::OpId id, const Frame& frame) {
  const auto& op = at(id).as<plan::op::AxisJoin>();
  AxisSearch& search = search_of(id, op.path);
  const AxisSearch::Ranges ranges = search.ranges_of(starts_of(op.path, frame));
  std::optional<NodeLists> reached;
  if (search.wants_index(ranges)) reached = beyond_targets(op.path, search);
  if (!reached && !search.has_index()) return by_listing(op.direct, search, frame);
  const ValuesPtr probe = value(op.probe, frame);
  if (reached) {
    const bool is_equality =
        op.comparison == xpath::Operator::equal || op.comparison == xpath::Operator::not_equal;
    search.index_for_comparison(std::move(*reached), is_equality && probe->is_text());
  }
  return search.compare(probe, op.comparison, ranges);
}

ValuesPtr Evaluator::axis_total(plan::OpId id, const Frame& frame) {
  const auto& op = at(id).as<plan::op::AxisTotal>();
  AxisSearch& search = search_of(id, op.path);
  const AxisSearch::Ranges ranges = search.ranges_of(starts_of(op.path, frame));
  if (op.total == plan::Total::count && op.path.rest == plan::kNoOp) {
    const auto counts = make_column(Values::Shape::number);
    for (const AxisTargets::Range& range : ranges) counts->numbers.push_back(range.size);
    return counts;
  }
  if (search.wants_index(ranges)) {
    if (std::optional<NodeLists> reached = beyond_targets(op.path, search)) {
      search.index_for(op.total, std::move(*reached));
    }
  }
  if (!search.has_index()) return by_listing(op.direct, search, frame);
  if (op.total != plan::Total::first) return search.totals(op.total, ranges);
  const NodeLists firsts = search.firsts(ranges);
  const plan::Reading reading{.property = op.property};
  AtomReader reader(reading, *slice_, firsts.domain);
  const auto values = make_column(Values::Shape::string);
  for (std::size_t row = 0; row < firsts.rows(); ++row) reader.read(firsts.row(row), *values);
  return values;
}

}  // namespace coppice::worker
