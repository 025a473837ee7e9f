#include "worker/xquery/engine/groups.hpp"

#include <algorithm>
#include <numeric>
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

using core::Aggregate;

/// Stands for the group of a tuple that has gone to a partition.
constexpr std::uint32_t kDeferred = UINT32_MAX;
constexpr std::size_t kPartitions = 128;
constexpr std::uint64_t kHashMultiplier = 0x9E3779B97F4A7C15;

std::uint64_t hash_of_key(Sequence key, const CompareRules& rules) {
  if (key.empty()) return 1;
  if (is_text(key[0].type()) && rules.collation == nullptr) {
    return std::hash<std::string_view>()(key[0].text());
  }
  return hash_value(key[0], rules);
}

/// A key that lies in a larger buffer is copied, so that it does not keep the buffer alive.
Item kept_key(Sequence key) {
  if (key.empty()) return Item::of_bits(Type::error, {});
  const bool has_owner = key[0].has_bytes() && key[0].owner() != nullptr;
  return has_owner ? Item::of_text(key[0].text(), key[0].type()) : key[0];
}

}  // namespace

Rows order_by_origin(const Rows& origins) {
  Rows order(origins.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(origins)) {
    std::ranges::stable_sort(order, {}, [&](std::uint32_t tuple) { return origins[tuple]; });
  }
  return order;
}

Groups::Groups(const Expr& clause, const Evaluation& evaluation, std::size_t outer_rows)
    : clause_(&clause),
      evaluation_(&evaluation),
      rules_(&evaluation.rules()),
      spill_(outer_rows == 1 ? evaluation.spill() : nullptr) {
  const auto& group = clause.as<core::GroupBy>();
  for (const core::GroupKey& key : group.keys) {
    Key& own =
        keys_.emplace_back(Key{find_collation(key.collation, evaluation.settings()), *rules_});
    own.rules.collation = own.collation.get();
  }
  for (const core::GroupValue& value : group.values) values_.push_back({value.aggregate});
  spilled_variables_ = bound_by(clause);
  spilled_variables_.push_back(kNoVariable);
  if (!keys_.empty()) return;
  origins_.resize(outer_rows);
  std::iota(origins_.begin(), origins_.end(), 0);
}

void Groups::add(std::span<const std::uint32_t> origins, std::span<const Column> inputs) {
  checkpoint_after(origins.size());
  if (keys_.empty()) return add_here({origins.begin(), origins.end()}, inputs);
  if (spill_ != nullptr && origins_.size() >= kLeastSpilledTuples && spill_->is_due())
    partitions_.resize(kPartitions);
  add_here(find_groups(origins, inputs), inputs);
}

void Groups::add_count(std::uint32_t origin, std::size_t items) {
  values_[0].counts.resize(origins_.size());
  values_[0].counts[origin] += static_cast<std::int64_t>(items);
}

void Groups::add_here(const Rows& groups, std::span<const Column> inputs) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const std::size_t input = keys_.size() + i;
    add_values(values_[i], groups, inputs[input], clause_->operands[input].offset);
  }
}

void Groups::defer(std::uint32_t hash, std::span<const Column> inputs, std::size_t row) {
  // The table takes the hash's low bits, and the partition its high ones.
  Partition& partition = partitions_[std::uint64_t{hash} * kPartitions >> 32];
  partition.pending.resize(inputs.size() + 1);
  for (std::size_t i = 0; i < inputs.size(); ++i) partition.pending[i].add_row(inputs[i][row]);
  partition.pending.back().items().push_back(Item::of_integer(deferred_++));
  partition.pending.back().end_row();
  if (partition.pending.back().rows() == kSpilledBatchRows) flush(partition);
}

void Groups::flush(Partition& partition) {
  const std::size_t rows = partition.pending.empty() ? 0 : partition.pending.back().rows();
  // Only the members of a group are asked for what its variable is.
  std::vector<VariableId> variables = spilled_variables_;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (values_[i].aggregate != Aggregate::concatenate) variables[keys_.size() + i] = kNoVariable;
  }
  if (rows > 0)
    partition.extents.push_back(spill_->write({rows, finish_all(partition.pending)}, variables));
}

/// Writes the partition's groups as one run, each with the number of its first tuple.
void Groups::group_partition(Partition& partition, SpilledRuns& runs) {
  flush(partition);
  Groups own(*clause_, *evaluation_, 1);
  Items firsts;
  for (const Spill::Extent extent : partition.extents) {
    const TupleBatch batch = spill_->read(extent);
    const Rows groups = own.find_groups(Rows(batch.rows), batch.columns);
    own.add_here(groups, batch.columns);
    for (std::size_t row = 0; row < batch.rows; ++row) {
      if (groups[row] == firsts.size()) firsts.push_back(batch.columns.back()[row][0]);
    }
  }
  const HeldTuples held = own.take_groups();
  std::vector<Column> columns;
  columns.reserve(spilled_variables_.size());
  for (const auto& [variable, values] : held.columns) columns.push_back(values);
  columns.push_back(Column::dense(std::move(firsts)));
  runs.add(columns, held.order);
}

// The groups in memory were all begun before any tuple was deferred, so they come first.
void Groups::finish(const Release& release) {
  if (!release(take_groups()) || partitions_.empty()) return;
  SpilledRuns runs(*spill_, spilled_variables_);
  for (Partition& partition : partitions_) group_partition(partition, runs);
  runs.merge(
      [](const SpilledRuns::Tuple& one, const SpilledRuns::Tuple& other) -> std::partial_ordering {
        return one.columns.back()[one.row][0].integer() <=>
               other.columns.back()[other.row][0].integer();
      },
      release);
}

Rows Groups::find_groups(std::span<const std::uint32_t> origins, std::span<const Column> inputs) {
  // Hashing all the rows first lets the processor fetch their slots ahead.
  Rows groups(origins.size());
  for (std::size_t row = 0; row < origins.size(); ++row) {
    std::uint64_t hash = origins[row];
    for (std::size_t key = 0; key < keys_.size(); ++key) {
      hash = (hash ^ hash_of_key(inputs[key][row], keys_[key].rules)) * kHashMultiplier;
    }
    groups[row] = static_cast<std::uint32_t>(hash >> 32);
    __builtin_prefetch(&slots_[groups[row] & (slots_.size() - 1)]);
  }
  for (std::size_t row = 0; row < origins.size(); ++row) {
    if (origins_.size() * 2 >= slots_.size()) grow();
    const std::uint32_t hash = groups[row];
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    for (; slots_[at].group != 0; at = (at + 1) & mask) {
      const std::uint32_t group = slots_[at].group - 1;
      if (slots_[at].hash == hash && origins_[group] == origins[row] &&
          has_keys(group, inputs, row))
        break;
    }
    if (slots_[at].group == 0 && !partitions_.empty()) {
      defer(hash, inputs, row);
    } else if (slots_[at].group == 0) {
      origins_.push_back(origins[row]);
      for (std::size_t key = 0; key < keys_.size(); ++key) {
        keys_[key].values.push_back(kept_key(inputs[key][row]));
      }
      slots_[at] = {hash, static_cast<std::uint32_t>(origins_.size())};
    }
    groups[row] = slots_[at].group == 0 ? kDeferred : slots_[at].group - 1;
  }
  return groups;
}

bool Groups::has_keys(std::uint32_t group, std::span<const Column> inputs, std::size_t row) const {
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    const Item& own = keys_[key].values[group];
    const Sequence other = inputs[key][row];
    const CompareRules& rules = keys_[key].rules;
    if (other.empty() || own.is(Type::error)) {
      if (other.empty() != own.is(Type::error)) return false;
    } else if (is_text(own.type()) && is_text(other[0].type()) && rules.collation == nullptr) {
      if (own.text() != other[0].text()) return false;
    } else if (!same_value(own, other[0], rules)) {
      return false;
    }
  }
  return true;
}

void Groups::grow() {
  std::vector<Slot> larger(slots_.size() * 2);
  for (const Slot& slot : slots_) {
    if (slot.group == 0) continue;
    std::size_t at = slot.hash & (larger.size() - 1);
    while (larger[at].group != 0) at = (at + 1) & (larger.size() - 1);
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

void Groups::add_values(Value& value, const Rows& groups, const Column& input,
                        std::uint32_t offset) {
  const Aggregate aggregate = value.aggregate;
  const bool counts = aggregate == Aggregate::count || aggregate == Aggregate::add_counts;
  if (counts) value.counts.resize(origins_.size());
  if (aggregate == Aggregate::sum) value.sums.resize(origins_.size());
  if (aggregate >= Aggregate::min) value.extremes.resize(origins_.size());
  for (std::size_t row = 0; row < groups.size(); ++row) {
    const std::uint32_t group = groups[row];
    if (group == kDeferred) continue;
    const Sequence items = input[row];
    if (aggregate == Aggregate::concatenate) {
      value.members.insert(value.members.end(), items.begin(), items.end());
      value.member_groups.resize(value.members.size(), group);
    } else if (const Item* failure = input.failure(row)) {
      value.failures.try_emplace(group, *failure);
    } else if (counts) {
      value.counts[group] += aggregate == Aggregate::count ? static_cast<std::int64_t>(items.size())
                                                           : items[0].integer();
    } else if (value.failures.empty() || !value.failures.contains(group)) {
      try {
        for (const Item& item : items) {
          aggregate == Aggregate::sum
              ? value.sums[group].add(item)
              : value.extremes[group].add(item, aggregate == Aggregate::max, *rules_);
        }
      } catch (const DynamicError& error) {
        value.failures.try_emplace(group, failure_item(error, offset));
      }
    }
  }
}

Column Groups::finish_value(Value& value, std::uint32_t offset) const {
  const std::size_t groups = origins_.size();
  if (value.aggregate == Aggregate::concatenate) {
    return sort_into_rows(std::move(value.members), value.member_groups, groups);
  }
  ColumnBuilder column(groups);
  for (std::uint32_t group = 0; group < groups; ++group) {
    try {
      if (!value.failures.empty() && value.failures.contains(group)) {
        column.items().push_back(value.failures[group]);
      } else if (value.aggregate < Aggregate::sum) {
        column.items().push_back(
            Item::of_integer(group < value.counts.size() ? value.counts[group] : 0));
      } else if (group < value.sums.size()) {
        value.sums[group].append_parts(column.items());
      } else if (group < value.extremes.size()) {
        if (const std::optional<Item> extreme = value.extremes[group].result())
          column.items().push_back(*extreme);
      }
      column.end_row();
    } catch (const DynamicError& error) {
      column.fail_row(error, offset);
    }
  }
  return column.finish();
}

HeldTuples Groups::take_groups() {
  const auto& group = clause_->as<core::GroupBy>();
  slots_ = std::vector<Slot>();
  HeldTuples held;
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    Items& values = keys_[key].values;
    std::vector<Run> runs(values.size());
    for (std::uint32_t i = 0; i < runs.size(); ++i)
      runs[i] = {i, values[i].is(Type::error) ? i : i + 1};
    held.columns.emplace_back(group.keys[key].variable,
                              Column::of_runs(std::move(values), std::move(runs)));
  }
  for (std::size_t i = 0; i < values_.size(); ++i) {
    held.columns.emplace_back(group.values[i].variable, finish_value(values_[i], clause_->offset));
    values_[i] = Value();
  }
  held.order = order_by_origin(origins_);
  held.origins = std::move(origins_);
  return held;
}

}  // namespace coppice::xquery
