// Runs the clauses of one FLWOR for all the rows of the loop around it. Tuples flow through them in
// batches, and only `group by` and `order by` hold any back.
#pragma once

#include <functional>
#include <map>
#include <variant>

#include "worker/xquery/engine/evaluation.hpp"
#include "worker/xquery/engine/groups.hpp"
#include "worker/xquery/engine/sorter.hpp"

namespace coppice::xquery {

/// A batch of tuples. A tuple's *origin* is its row in the loop around the FLWOR. Those of one
/// origin are neighbours, and come in their order.
struct Tuples {
  const Loop& loop;
  std::span<const std::uint32_t> origins;
};

/// A tuple that fails ends its origin's stream: the tuples before it go on, and those after it are
/// dropped. So the failure that is reported does not depend on where the batches end.
class ClauseRun {
 public:
  using Sink = std::function<void(const Tuples&)>;
  /// What becomes of a tuple.
  struct Verdict {
    bool keeps = true;
    const Item* failure = nullptr;
  };

  /// The first three arguments must outlive this. With `stops_early`, the sink is likely to close
  /// each origin after its first few tuples.
  ClauseRun(std::span<const Expr> clauses, const Loop& outer, Evaluation& evaluation,
            bool stops_early);

  void run(const Sink& sink);

  /// No more tuples of this origin are wanted.
  void close(std::uint32_t origin) { is_closed_[origin] = 1; }
  bool is_closed(std::uint32_t origin) const { return is_closed_[origin] != 0; }
  void fail(std::uint32_t origin, const Item& failure);
  /// By origin.
  const std::map<std::uint32_t, Item>& failures() const { return failures_; }

  /// Passes on the tuples that `verdict(row)` keeps, with their rows, and then records the
  /// failures.
  void sift(const Tuples& tuples, const std::function<Verdict(std::size_t)>& verdict,
            const std::function<void(const Tuples&, const Rows&)>& pass_on);

 private:
  using State = std::variant<std::monostate, std::vector<std::int64_t>, Groups, Sorter>;
  /// Gets a loop over some pairs of a tuple and an index, in which to bind variables.
  using Emit = std::function<void(Loop& inner, const Rows& indexes, const Rows& origins)>;

  void push(std::size_t at, const Tuples& tuples);
  void push_where(std::size_t at, const Tuples& tuples);
  void push_for(std::size_t at, const Tuples& tuples);
  void push_range(std::size_t at, const Tuples& tuples);
  void push_items(std::size_t at, const Tuples& tuples, const Column& items);
  void push_window(std::size_t at, const Tuples& tuples);
  void push_received(std::size_t at, const Tuples& tuples);
  void push_count(std::size_t at, const Tuples& tuples);
  void hold(std::size_t at, const Tuples& tuples);
  void release(std::size_t at, const HeldTuples& held);
  void expand(std::size_t at, const Tuples& tuples, std::size_t first, const Rows& counts,
              const Emit& emit);
  // These two are in run_joins.cpp.
  void push_join(std::size_t at, const Tuples& tuples);
  bool count_matches(std::size_t at, const Tuples& tuples, const Column& tables,
                     const Column& probes);

  std::span<const Expr> clauses_;
  const Loop* outer_;
  Evaluation* evaluation_;
  const Sink* sink_ = nullptr;
  /// The clause that takes a few items of every tuple at a time, if any does.
  std::size_t by_rounds_;
  std::map<std::size_t, State> states_;
  std::vector<std::uint8_t> is_closed_;
  std::map<std::uint32_t, Item> failures_;
};

/// Gives constructed nodes their places in document order, in the order in which they come.
void rank_constructed_nodes(const Expr& expr, const Column& values, std::size_t rows);

}  // namespace coppice::xquery
