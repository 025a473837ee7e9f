// The state of a `group by`: a hash table of the keys, and each group's members or totals. The
// workers and rank 0 each keep one, for the two halves of a stage's groups.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "worker/xquery/engine/evaluation.hpp"
#include "xpath/xquery/atomic/totals.hpp"

namespace coppice::xquery {

/// What a blocking clause gives once it has seen all its tuples.
struct HeldTuples {
  Rows origins;  // for each tuple, its row in the loop around the FLWOR
  std::vector<std::pair<VariableId, Column>> columns;
  Rows order;  // the tuples to pass on
};

class Groups {
 public:
  /// The arguments must outlive this. `outer_rows` is the size of the loop around the FLWOR.
  Groups(const Expr& clause, const Evaluation& evaluation, std::size_t outer_rows);

  /// `inputs` are the clause's operands. No key may be a failure, or several values.
  void add(std::span<const std::uint32_t> origins, std::span<const Column> inputs);
  HeldTuples finish();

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

  Rows find_groups(std::span<const std::uint32_t> origins, std::span<const Column> inputs);
  bool has_keys(std::uint32_t group, std::span<const Column> inputs, std::size_t row) const;
  void grow();
  void add_values(Value& value, const Rows& groups, const Column& input, std::uint32_t offset);
  Column finish_value(Value& value, std::uint32_t offset) const;

  const Expr* clause_;
  const CompareRules* rules_;
  std::vector<Key> keys_;
  std::vector<Value> values_;
  Rows origins_;  // of each group
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

/// The numbers of some tuples, stably sorted by their origins.
Rows order_by_origin(const Rows& origins);

}  // namespace coppice::xquery
