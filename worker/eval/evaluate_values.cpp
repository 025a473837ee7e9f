#include "base/error.hpp"
#include "base/overloaded.hpp"
#include "base/supervision.hpp"
#include "worker/eval/atoms.hpp"
#include "worker/eval/evaluator.hpp"

namespace coppice::worker {
namespace {

using Shape = Values::Shape;

/// Batches start small, since a traversal may list a whole document for each row, and grow while
/// their lists stay short.
constexpr std::size_t kFirstBatch = 16;
constexpr std::size_t kLargestBatch = 1024;
constexpr std::uint64_t kListedPerBatch = std::uint64_t{1} << 18;

ValuesPtr constant_of(const plan::op::Constant& op) {
  const bool text = op.type == xpath::Type::string;
  const auto values = make_values(text ? Shape::string : Shape::number, {});
  if (text) {
    values->strings.emplace_back(op.text);
  } else {
    values->numbers.push_back(op.number);
  }
  return values;
}

ValuesPtr numbers_or_one(std::span<const std::uint64_t> numbers) {
  if (numbers.empty()) return constant_of({.number = 1});
  const auto values = make_column(Shape::number);
  values->numbers.assign(numbers.begin(), numbers.end());
  return values;
}

}  // namespace

Frame Frame::part(std::size_t first, std::size_t count) const {
  if (position.empty()) return {nodes.subspan(first, count), domain};
  return {nodes.subspan(first, count), domain, position.subspan(first, count),
          size.subspan(first, count)};
}

void Evaluator::in_batches(const Frame& frame,
                           const std::function<bool(const Frame&, std::size_t)>& visit) {
  std::size_t batch = kFirstBatch;
  for (std::size_t first = 0; first < frame.nodes.size();) {
    checkpoint();
    std::size_t count = std::min(batch, frame.nodes.size() - first);
    if (by_document_ && tree().summary().classes[0].count > 1) {
      const NodeSpan nodes = frame.nodes.subspan(first, count);
      const std::pair<NodeId, NodeId> document = tree().document_around(nodes[0]);
      count =
          std::ranges::find_if(
              nodes, [&](NodeId node) { return node < document.first || node > document.second; }) -
          nodes.begin();
    }
    const std::uint64_t listed = listed_;
    if (!visit(frame.part(first, count), first)) return;
    first += count;
    const std::uint64_t per_row = (listed_ - listed) / count + 1;
    batch =
        std::clamp<std::size_t>(kListedPerBatch / per_row, 1, std::min(batch * 4, kLargestBatch));
  }
}

ValuesPtr Evaluator::value(plan::OpId id, const Frame& frame) {
  namespace op = plan::op;
  return at(id).visit(Overloaded{
      [&](const op::Constant& it) { return constant_of(it); },
      [&](const op::Position&) { return numbers_or_one(frame.position); },
      [&](const op::Last&) { return numbers_or_one(frame.size); },
      [&](const op::Negate& it) { return negate(value(it.operand, frame)); },
      [&](const op::Binary& it) {
        const ValuesPtr left = value(it.left, frame);
        return apply(left, it.operation, value(it.right, frame));
      },
      [&](const op::Call& it) { return call(it, frame); },
      [&](const op::Member& it) { return member(it, frame); },
      [&](const op::Read& it) { return read(it, fact_here(id), frame); },
      [&](const op::ReadCorpus& it) -> ValuesPtr {
        auto values = make_values(shape_of(it.reading), {});
        read_fact(it.reading, query_->fact(id).rows, *values);
        return values;
      },
      [&](const op::Once&) { return once(id, frame); },
      [&](const op::PerPivot&) { return per_pivot(id, frame); },
      [&](const op::PivotJoin& it) { return pivot_join(it, frame); },
      [&](const op::AxisJoin&) { return axis_join(id, frame); },
      [&](const op::AxisTotal&) { return axis_total(id, frame); },
      [](const auto&) -> ValuesPtr {
        throw Error(ErrorCode::internal, "an operator that gives no value was used as one");
      }});
}

ValuesPtr Evaluator::call(const plan::op::Call& op, const Frame& frame) {
  std::vector<ValuesPtr> arguments;
  arguments.reserve(op.arguments.size());
  for (const plan::OpId argument : op.arguments) arguments.push_back(value(argument, frame));
  return worker::apply(op.function, std::move(arguments), query_->patterns());
}

ValuesPtr Evaluator::member(const plan::op::Member& op, const Frame& frame) {
  const NodeSet& members = set(op.set);
  const auto values = make_column(Shape::boolean);
  for (const NodeId node : frame.nodes) values->numbers.push_back(members.contains(node) ? 1 : 0);
  return values;
}

ValuesPtr Evaluator::read(const plan::op::Read& op, const Fact* fact, const Frame& frame) {
  const auto values = make_column(shape_of(op.reading));
  const NodeLists lists = follow(op.traversal, frame);
  AtomReader reader(op.reading, *slice_, lists.domain);
  for (std::size_t row = 0; row < frame.nodes.size(); ++row) {
    if (fact != nullptr && slice_->is_cut(frame.nodes[row])) {
      read_fact(op.reading, fact->about(slice_->place(frame.nodes[row])), *values);
    } else {
      reader.read(lists.row(row), *values);
    }
  }
  return values;
}

ValuesPtr Evaluator::once(plan::OpId id, const Frame& frame) {
  const auto& op = at(id).as<plan::op::Once>();
  const bool corpus = op.scope == plan::Scope::corpus;
  const NodeId root = corpus ? 0 : tree().document_around(frame.nodes[0]).first;
  Memo& memo = memos_[id];
  if (memo.constant_root == root) return memo.constant;
  const auto evaluate = [&] { return detached_constant(*value(op.value, {{&root, 1}})); };
  memo.constant = corpus || slice_->has_cuts()
                      ? query_->constant(id, corpus ? 0 : slice_->document(), evaluate)
                      : evaluate();
  memo.constant_root = root;
  return memo.constant;
}

}  // namespace coppice::worker
