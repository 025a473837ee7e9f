// The state of a `group by`: a hash table of the keys, and each group's members or totals. The
// workers and rank 0 each keep one, for the two halves of a stage's groups.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "worker/xquery/engine/spilled_runs.hpp"
#include "xpath/xquery/atomic/totals.hpp"

namespace coppice::xquery {

/// Once memory runs short, it takes no new groups. Tuples with other keys go to the spill file, in
/// partitions by their hash, and each partition is grouped by itself at the end.
class Groups {
 public:
  /// The arguments must outlive this. `outer_rows` is the size of the loop around the FLWOR.
  Groups(const Expr& clause, const Evaluation& evaluation, std::size_t outer_rows);

  /// `inputs` are the clause's operands. No key may be a failure, or several values.
  void add(std::span<const std::uint32_t> origins, std::span<const Column> inputs);
  /// Adds to the one count of a clause that has no keys.
  void add_count(std::uint32_t origin, std::size_t items);
  void finish(const Release& release);

 private:
  struct Key {
    std::shared_ptr<const Collation> collation;
    CompareRules rules;
    Items values;  // for each group; an empty key has the type `error`
  };
  struct Value {
    core::Aggregate aggregate = core::Aggregate::concatenate;
    std::vector<std::int64_t> counts;
    std::vector<Sum> sums;
    std::vector<Extreme> extremes;
    Items members;
    Rows member_groups;
    std::map<std::uint32_t, Item> failures;  // the first of each group
  };
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t group = 0;  // plus 1, or 0 if the slot is free
  };

  /// Tuples that wait for a group. After the inputs, a last column has each one's number.
  struct Partition {
    std::vector<ColumnBuilder> pending;
    std::vector<Spill::Extent> extents;
  };

  void add_here(const Rows& groups, std::span<const Column> inputs);
  void defer(std::uint32_t hash, std::span<const Column> inputs, std::size_t row);
  void flush(Partition& partition);
  void group_partition(Partition& partition, SpilledRuns& runs);
  HeldTuples take_groups();
  Rows find_groups(std::span<const std::uint32_t> origins, std::span<const Column> inputs);
  bool has_keys(std::uint32_t group, std::span<const Column> inputs, std::size_t row) const;
  void grow();
  void add_values(Value& value, const Rows& groups, const Column& input, std::uint32_t offset);
  Column finish_value(Value& value, std::uint32_t offset) const;

  const Expr* clause_;
  const Evaluation* evaluation_;
  const CompareRules* rules_;
  Spill* spill_;  // null if the groups must stay in memory
  std::vector<VariableId> spilled_variables_;
  std::vector<Partition> partitions_;  // empty until it spills
  std::int64_t deferred_ = 0;
  std::vector<Key> keys_;
  std::vector<Value> values_;
  Rows origins_;  // of each group
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

/// The numbers of some tuples, stably sorted by their origins.
Rows order_by_origin(const Rows& origins);

}  // namespace coppice::xquery
