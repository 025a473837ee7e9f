// The builder's traversals, and the sets and values that come from following them.

#include "plan/plan_builder.hpp"

namespace coppice::plan {
namespace {

/// Up to this many nodes' text may be sent to every worker to give cut nodes their string values.
/// Past it, evaluating the document in one place is cheaper.
constexpr std::uint64_t kMostSharedValueNodes = std::uint64_t{1} << 18;

}  // namespace

Traversal PlanBuilder::add_traversal(Op added, Traversal traversal) {
  traversal.op = add(std::move(added));
  return known_[traversal.op].traversal = traversal;
}

Traversal PlanBuilder::identity(OpId from) {
  from = settled(from);
  return add_traversal(op::Identity{}, {.from = from, .to = from});
}

Traversal PlanBuilder::hop(OpId from, Axis axis, OpId targets) {
  const Traversal traversal{.from = settled(from),
                            .to = settled(targets),
                            .complete = stays_in_slice(from, axis, targets),
                            .descends = goes_down(axis) || axis == Axis::self};
  return add_traversal(op::Hop{traversal.to, axis}, traversal);
}

Traversal PlanBuilder::nth(OpId from, Axis axis, OpId targets, const Ranks& ranks) {
  Traversal traversal{.from = settled(from), .to = settled(targets)};
  traversal.complete = stays_in_slice(from, axis, targets);
  traversal.descends = traversal.complete && goes_down(axis);
  return add_traversal(op::Nth{traversal.to, axis, ranks}, traversal);
}

Traversal PlanBuilder::select(const Traversal& traversal, Axis axis, OpId value) {
  Traversal selected = traversal;
  selected.descends = traversal.descends && traversal.complete;
  return add_traversal(op::Select{traversal.op, value, axis}, selected);
}

Traversal PlanBuilder::chain(const Traversal& first, const Traversal& second) {
  if (at(first.op).is<op::Identity>()) return second;
  return add_traversal(op::Chain{first.op, second.op},
                       {kNoOp, first.from, second.to, first.complete && second.complete,
                        first.descends && second.descends});
}

Traversal PlanBuilder::either(const Traversal& one, const Traversal& other) {
  const OpId to = unite(one.to, other.to);
  return add_traversal(
      op::Either{one.op, other.op},
      {kNoOp, one.from, to, one.complete && other.complete, one.descends && other.descends});
}

Traversal PlanBuilder::lookup(OpId from, OpId ids) {
  const Step any_element{.axis = Axis::descendant, .test = {xpath::NodeTest::Kind::any_name}};
  const Traversal traversal{kNoOp, settled(from), candidates(roots_, any_element), !has_cuts(),
                            false};
  return add_traversal(op::IdLookup{ids}, traversal);
}

Traversal PlanBuilder::document(OpId from, OpId set) {
  const Traversal traversal{kNoOp, settled(from), settled(set), !has_cuts(), from == roots_};
  return add_traversal(op::SameDocument{traversal.to}, traversal);
}

OpId PlanBuilder::boundary(const Traversal& nth, OpId marked) {
  const auto& picks = at(nth.op).as<op::Nth>();
  return add_set(op::Boundary{picks.targets, marked, picks.axis, picks.ranks},
                 known_[nth.to].region);
}

OpId PlanBuilder::image(const Traversal& traversal) {
  const auto* nth = at(traversal.op).get_if<op::Nth>();
  if (nth != nullptr && !goes_up(nth->axis)) {
    op::Pick pick{traversal.from, traversal.to, kNoOp, nth->axis, nth->ranks, !traversal.complete};
    if (pick.shares) pick.boundary = boundary(traversal, kNoOp);
    return add_set(pick, known_[traversal.to].region);
  }
  require(traversal.complete);
  return add_set(op::Image{traversal.from, traversal.op}, known_[traversal.to].region, true);
}

OpId PlanBuilder::preimage(const Traversal& traversal, OpId reached) {
  // The operator is copied, since adding others may move the plan's own.
  const Op followed = at(traversal.op);
  const auto part = [&](OpId id) { return known_[id].traversal; };

  if (followed.is<op::Identity>()) return reached;
  const auto* nth = followed.get_if<op::Nth>();
  if (nth != nullptr && !goes_up(nth->axis)) return pick_semi_join(traversal, reached);
  if (const auto* hop = followed.get_if<op::Hop>())
    return having(traversal.from, hop->axis, reached);
  if (const auto* chain = followed.get_if<op::Chain>()) {
    return preimage(part(chain->first), preimage(part(chain->second), reached));
  }
  if (const auto* either = followed.get_if<op::Either>()) {
    const auto through = [&](const Traversal& side) {
      return preimage(side,
                      reached == traversal.to ? side.to : having(side.to, Axis::self, reached));
    };
    const OpId one = through(part(either->one));
    return unite(one, through(part(either->other)));
  }
  if (followed.is<op::SameDocument>()) {
    const OpId below = having(roots_, Axis::descendant, reached);
    const OpId documents = unite(below, having(roots_, Axis::self, reached));
    return having(traversal.from, Axis::ancestor_or_self, documents);
  }
  require(traversal.complete);
  if (followed.is<op::Select>()) {
    // Contexts with the same pivot select the same nodes, as in `(../a)[last()]`.
    if (const std::vector<OpId> pivots = pivots_of(traversal.op); !pivots.empty()) {
      const OpId count =
          read({.counts = true}, chain(traversal, hop(traversal.to, Axis::self, reached)));
      const OpId holds = add(op::Call{{count}, xpath::Function::boolean});
      return filter(traversal.from, Scope::node, per_pivot(holds, pivots));
    }
  }
  const op::Preimage preimage{traversal.from, traversal.op, settled(reached)};
  return add_set(preimage, known_[traversal.from].region);
}

OpId PlanBuilder::pick_semi_join(const Traversal& nth, OpId reached) {
  const op::Nth picks = at(nth.op).as<op::Nth>();
  op::PickSemiJoin join{nth.from, nth.to, settled(reached), kNoOp, picks.axis, picks.ranks};
  if (!nth.complete) join.boundary = boundary(nth, join.other);
  return add_set(join, known_[nth.from].region, !nth.complete);
}

OpId PlanBuilder::read(const Reading& reading, const Traversal& traversal) {
  const bool reads_text = !reading.counts && is_content(reading.property);
  const std::uint64_t cut_text = reads_text ? outline_->cut_size(known_[traversal.to].region) : 0;
  const bool shares = !traversal.complete || cut_text > 0;
  if (shares) {
    require(traversal.descends && (cut_text <= kMostSharedValueNodes || reading.most_bytes > 0));
  }
  return add(op::Read{traversal.op, traversal.from, reading, shares});
}

OpId PlanBuilder::read_corpus(const Reading& reading, OpId set) {
  return add(op::ReadCorpus{settled(set), reading});
}

}  // namespace coppice::plan
