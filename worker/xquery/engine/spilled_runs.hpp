// Sorted runs of tuples in a query's spill file, and their merge. A large sort writes its tuples
// so, and so does a large `group by`, to put its groups back in order.
#pragma once

#include <functional>
#include <vector>

#include "worker/xquery/engine/evaluation.hpp"

namespace coppice::xquery {

/// A group or a sort holds at least so many tuples before it spills any.
constexpr std::size_t kLeastSpilledTuples = std::size_t{1} << 15;
/// Tuples are written and read so many at a time.
constexpr std::size_t kSpilledBatchRows = 512;

/// What a blocking clause gives once it has seen all its tuples.
struct HeldTuples {
  Rows origins;  // for each tuple, its row in the loop around the FLWOR
  std::vector<std::pair<VariableId, Column>> columns;
  Rows order;  // the tuples to pass on
};
/// Returns whether more tuples are wanted.
using Release = std::function<bool(const HeldTuples&)>;

class SpilledRuns {
 public:
  /// A tuple of a run, as its batch and its row there.
  struct Tuple {
    std::span<const Column> columns;
    std::uint32_t row = 0;
  };
  using Order = std::function<std::partial_ordering(const Tuple&, const Tuple&)>;

  /// There is a column for each variable. Those of `kNoVariable` serve only to sort by.
  SpilledRuns(Spill& spill, std::vector<VariableId> variables)
      : spill_(&spill), variables_(std::move(variables)) {}

  /// Writes the rows `order` as one run.
  void add(std::span<const Column> columns, const Rows& order);
  /// Passes on all the tuples, with the origin 0. Of two equal ones, that of the earlier run is
  /// first.
  void merge(const Order& order, const Release& release) const;

 private:
  Spill* spill_;
  std::vector<VariableId> variables_;
  std::vector<std::vector<Spill::Extent>> runs_;
};

}  // namespace coppice::xquery
