// Appends operators to a plan on the compiler's behalf, and keeps the plan exact on documents that
// are cut into slices. README.md lists what slices must share for each kind of operator.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "plan/outline.hpp"
#include "plan/plan.hpp"

namespace coppice::plan {

/// A traversal operator, and what is proved of it.
struct Traversal {
  OpId op = kNoOp;
  OpId from = kNoOp;  // a set that holds every context
  OpId to = kNoOp;    // a set that holds every node reached
  /// Whether a slice that holds a context node also holds all the nodes reached from it.
  bool complete = true;
  /// Whether it only descends, so that each slice can find its own share of the nodes.
  bool descends = true;
};

/// Adds operators to a plan, and decides for each what slices must share to keep it exact. This is
/// the only place that reasons about cuts: the compiler is written as if there were none.
class PlanBuilder {
 public:
  PlanBuilder(Plan& plan, const Outline& outline);

  /// False once an operator was asked for that slices cannot answer.
  bool distributable() const { return distributable_; }
  void require(bool distributable) { distributable_ = distributable_ && distributable; }
  bool may_be_cut(OpId set) const { return outline_->may_be_cut(known_[set].region); }

  /// Adds a value operator that reads no other slice.
  OpId add(Op added);

  // Sets.
  OpId roots() const { return roots_; }
  OpId step(OpId from, const Step& step);
  OpId candidates(OpId from, const Step& step);
  OpId unite(OpId one, OpId other);
  OpId except(OpId one, OpId other);
  /// The nodes of `set` that pass a comparison. `constant` names an `op::Constant`.
  OpId compare(OpId set, xpath::Operator comparison, OpId constant);
  OpId filter(OpId set, Scope scope, OpId condition);
  OpId keep_ranks(OpId set, Scope scope, const Ranks& ranks);
  OpId twig(std::vector<OpId> sets, std::vector<TwigNode> nodes, std::uint32_t output);
  /// Binds the nodes of `set` one at a time. Facts are gathered once for a query and not for each
  /// binding, so this needs whole documents.
  OpId each(OpId set);
  /// The set of nodes that `traversal` reaches from all its contexts.
  OpId image(const Traversal& traversal);
  /// The contexts from which `traversal` reaches `reached`, which lies within `traversal.to`.
  OpId preimage(const Traversal& traversal, OpId reached);
  /// `set`, in a form that every slice agrees on.
  OpId settled(OpId set);

  // Traversals.
  Traversal identity(OpId from);
  Traversal hop(OpId from, Axis axis, OpId targets);
  Traversal nth(OpId from, Axis axis, OpId targets, const Ranks& ranks);
  Traversal select(const Traversal& traversal, Axis axis, OpId value);
  Traversal chain(const Traversal& first, const Traversal& second);
  Traversal either(const Traversal& one, const Traversal& other);
  Traversal lookup(OpId from, OpId ids);
  Traversal document(OpId from, OpId set);

  /// The value that `reading` makes of the nodes on a traversal.
  OpId read(const Reading& reading, const Traversal& traversal);
  /// Likewise, for a set across the whole corpus.
  OpId read_corpus(const Reading& reading, OpId set);

  // Values for a column of contexts, which share work where they can: reuse_builder.cpp.
  /// Like `read`, for contexts that may reach the same nodes.
  OpId read_for_each(const Reading& reading, const Traversal& traversal);
  /// Adds a `Call`, a `Binary` or a `Negate`.
  OpId compute(Op computed);

 private:
  /// What is known of an operator's result.
  struct Known {
    Outline::Region region;
    /// Only some of the slices that hold a shared node may know that it is in the set.
    bool partial = false;
    OpId settled = kNoOp;
    Traversal traversal;
    bool is_constant = false;  // of a computed value: no context of a document changes it
  };
  /// The operators of a traversal that follow one another.
  struct Parts {
    std::vector<OpId> start;  // each reaches at most one node
    std::vector<OpId> rest;
    bool converges = false;  // whether `start` may lead many contexts to one node
  };

  OpId add_set(Op added, Outline::Region region, bool partial = false);
  Traversal add_traversal(Op added, Traversal traversal);
  OpId having(OpId keep, Axis axis, OpId other);
  OpId boundary(const Traversal& nth, OpId marked);
  OpId pick_semi_join(const Traversal& nth, OpId reached);
  bool positions_cross_cuts(OpId set, Scope scope) const;
  bool stays_in_slice(OpId from, Axis axis, OpId targets) const;

  Parts parts_of(OpId traversal) const;
  OpId chain_of(std::span<const OpId> parts);
  /// Traversals to the one or two nodes that settle what `traversal` reaches; or none.
  std::vector<OpId> pivots_of(OpId traversal);
  /// Whether the reading takes constant time for each context, as that of `../@id` does.
  bool is_brief(const Reading& reading, const Traversal& traversal) const;
  /// The traversal of a value that reads one, if an index of its targets could serve.
  std::optional<SplitTraversal> split_of(OpId value);
  OpId per_pivot(OpId value, std::span<const OpId> pivots);
  /// The value inside a `PerPivot`, or any other value itself.
  OpId without_pivots(OpId value) const;
  /// Adds the operator, or a join or a total that stands for it.
  OpId with_index(const Op& computed);
  bool may_be_long(OpId value) const;
  bool is_list_read(OpId value) const;
  bool is_list(OpId value) const;
  std::size_t pivot_distance(OpId value) const;

  bool has_cuts() const { return may_be_cut(roots_); }
  const Op& at(OpId id) const { return plan_->ops[id]; }

  Plan* plan_;
  const Outline* outline_;
  ByOp<Known> known_;
  OpId roots_ = kNoOp;
  bool distributable_ = true;
};

}  // namespace coppice::plan
