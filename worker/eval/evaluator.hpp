// The interpreter of plans on a worker. It computes a plan's operators for one segment, a column at
// a time. The executor makes one for each task, and writes what it computes.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "worker/eval/facts.hpp"
#include "worker/eval/picker.hpp"
#include "worker/eval/pivot_cache.hpp"
#include "worker/eval/query_state.hpp"
#include "worker/eval/set_bounds.hpp"
#include "worker/shipping/twig_joiner.hpp"
#include "worker/steps/hop.hpp"
#include "worker/steps/id_index.hpp"

namespace coppice::worker {

class AncestorIndex;
class AxisSearch;

/// What an operator really did, for `explain --analyze`.
struct Measure {
  std::uint64_t nodes = 0;        // owned ones only
  std::uint64_t nanoseconds = 0;  // without its inputs

  Measure& operator+=(const Measure& other) {
    nodes += other.nodes;
    nanoseconds += other.nanoseconds;
    return *this;
  }
  static auto fields(auto& self) { return std::tie(self.nodes, self.nanoseconds); }
};

/// A column of contexts, in any order. Without positions, each is 1 of 1.
struct Frame {
  NodeSpan nodes;
  const NodeSet* domain = nullptr;  // has the class of every node; null if no such set is known
  std::span<const std::uint64_t> position;
  std::span<const std::uint64_t> size;

  Frame part(std::size_t first, std::size_t count) const;
};

/// Runs a plan's operators on one tree, each at most once and only when asked. Its parts are split
/// by what they give: evaluate_sets.cpp, evaluate_traversals.cpp, evaluate_values.cpp,
/// evaluate_reuse.cpp and evaluate_shares.cpp. It serves one thread.
class Evaluator {
 public:
  /// `ordinals` names the tree's documents to take, or is empty for all. With `measures`, which has
  /// an entry for each operator, sets add to it. The arguments must outlive the evaluator.
  Evaluator(QueryState& query, const Slice& slice, std::span<const std::uint32_t> ordinals,
            plan::ByOp<Measure>* measures = nullptr);

  const Slice& slice() const { return *slice_; }

  const NodeSet& set(plan::OpId id);
  /// Takes `nodes` as the result of `id`, and forgets all that was computed from the last one.
  void rebind(plan::OpId id, NodeSet nodes);

  /// `frame` must be a batch from `in_batches`.
  ValuesPtr value(plan::OpId id, const Frame& frame);
  /// Splits `frame` so that memory stays bounded, and stops early if `visit` returns false.
  /// `visit` gets each batch and the index of its first row.
  void in_batches(const Frame& frame, const std::function<bool(const Frame&, std::size_t)>& visit);

  /// What this task tells the others about an operator that shares.
  FactRows share(plan::OpId id);

  /// Runs `use` on the label streams of some sets, unless one is empty.
  void with_streams(std::span<const plan::OpId> sets,
                    const std::function<void(std::span<const storage::Stream>)>& use);
  /// Whether synopses have proved empty every set that was asked for, so that none was computed.
  bool was_skipped() const { return bounds_ && bounds_->used_synopses() && !has_computed_; }

  /// Twig operators go through `joiner` from now on.
  void join_through(TwigJoiner& joiner) { joiner_ = &joiner; }

 private:
  struct Memo {
    std::optional<NodeSet> set;
    std::unique_ptr<Picker> picker;
    std::shared_ptr<AncestorIndex> ancestors;
    std::shared_ptr<PivotCache> by_pivot;
    std::shared_ptr<AxisSearch> search;
    ValuesPtr constant;
    NodeId constant_root = kNone;
  };

  const plan::Op& at(plan::OpId id) const { return query_->plan().ops[id]; }
  Tree& tree() const { return slice_->tree(); }
  /// The fact of an operator that shares. Null where it needs none: only facts about the corpus
  /// bear on whole documents.
  const Fact* fact_here(plan::OpId id) const {
    return shares_here(id) ? &query_->fact(id) : nullptr;
  }
  bool shares_here(plan::OpId id) const;

  // Sets: evaluate_sets.cpp.
  NodeSet compute_set(plan::OpId id);
  plan::Classes classes_after(plan::OpId id, plan::OpId from, const plan::Step& step);
  NodeSet compute(const plan::op::Roots& op, plan::OpId id);
  NodeSet compute(const plan::op::AxisStep& op, plan::OpId id);
  NodeSet compute(const plan::op::Candidates& op, plan::OpId id);
  NodeSet compute(const plan::op::SemiJoin& op, plan::OpId id);
  NodeSet compute(const plan::op::Union& op, plan::OpId id);
  NodeSet compute(const plan::op::Except& op, plan::OpId id);
  NodeSet compute(const plan::op::SettleSpine& op, plan::OpId id);
  NodeSet compute(const plan::op::Compare& op, plan::OpId id);
  NodeSet compute(const plan::op::Filter& op, plan::OpId id);
  NodeSet compute(const plan::op::KeepRanks& op, plan::OpId id);
  NodeSet compute(const plan::op::Pick& op, plan::OpId id);
  NodeSet compute(const plan::op::PickSemiJoin& op, plan::OpId id);
  NodeSet compute(const plan::op::Image& op, plan::OpId id);
  NodeSet compute(const plan::op::Preimage& op, plan::OpId id);
  NodeSet compute(const plan::op::Twig& op, plan::OpId id);
  NodeSet compute(const plan::op::Each& op, plan::OpId id);
  NodeSet admit(const NodeSet& nodes, const Fact* fact);
  Nodes pick(const plan::op::Pick& op, bool across, FactRows* elsewhere);

  // Traversals: evaluate_traversals.cpp. `origin` is the frame if `from` still holds just its
  // nodes, else null.
  NodeLists follow(plan::OpId id, const Frame& frame);
  NodeLists advance(plan::OpId id, const NodeLists& from, const Frame* origin);
  NodeLists either(const plan::op::Either& op, const NodeLists& from, const Frame* origin);
  NodeLists node_by_node(plan::OpId id, const NodeLists& from);
  NodeLists sideways(plan::OpId id, const NodeLists& from);
  NodeLists upwards(plan::OpId id, const NodeLists& from);
  NodeLists select(const plan::op::Select& op, const Frame& frame);
  NodeLists lookup(const plan::op::IdLookup& op, const Frame& frame);
  NodeLists in_document(const plan::op::SameDocument& op, const NodeLists& from);
  const NodeSet* domain_of_both(const NodeLists& one, const NodeLists& other);
  Picker& picker(plan::OpId id);

  // Values: evaluate_values.cpp.
  ValuesPtr call(const plan::op::Call& op, const Frame& frame);
  ValuesPtr member(const plan::op::Member& op, const Frame& frame);
  ValuesPtr read(const plan::op::Read& op, const Fact* fact, const Frame& frame);
  ValuesPtr once(plan::OpId id, const Frame& frame);

  // Values that share work between contexts: evaluate_reuse.cpp.
  PivotCache::Rows rows_by_pivot(plan::OpId id, const Frame& frame);
  ValuesPtr per_pivot(plan::OpId id, const Frame& frame);
  ValuesPtr pivot_join(const plan::op::PivotJoin& op, const Frame& frame);
  ValuesPtr axis_join(plan::OpId id, const Frame& frame);
  ValuesPtr axis_total(plan::OpId id, const Frame& frame);
  AxisSearch& search_of(plan::OpId id, const plan::SplitTraversal& path);
  NodeLists starts_of(const plan::SplitTraversal& path, const Frame& frame);
  /// The nodes that each target leads to, in the search's order; nothing if they are too many.
  std::optional<NodeLists> beyond_targets(const plan::SplitTraversal& path,
                                          const AxisSearch& search);
  ValuesPtr by_listing(plan::OpId direct, AxisSearch& search, const Frame& frame);

  // What is told to the other tasks: evaluate_shares.cpp.
  FactRows share_members(const NodeSet& members);
  FactRows share_reading(const plan::op::Read& op);
  FactRows share_reading(const plan::op::ReadCorpus& op);

  QueryState* query_;
  const Slice* slice_;
  std::span<const std::uint32_t> ordinals_;
  plan::ByOp<Measure>* measures_;
  TwigJoiner* joiner_ = nullptr;
  plan::ByOp<Memo> memos_;
  plan::OpId rebound_ = plan::kNoOp;
  plan::ByOp<bool> reads_rebound_;
  std::optional<SetBounds> bounds_;
  bool has_computed_ = false;
  std::map<plan::Classes, NodeSet> joint_domains_;  // of the traversals that unite two others
  std::optional<IdIndex> ids_;
  bool by_document_ = false;  // a batch must not span documents
  std::uint64_t listed_ = 0;  // nodes put on lists so far, which steers the size of batches
  std::uint64_t measured_nanoseconds_ = 0;
};

}  // namespace coppice::worker
