#include "worker/xquery/engine/sorter.hpp"

#include <algorithm>
#include <deque>

#include "base/long_sort.hpp"
#include "xpath/xquery/atomic/cast.hpp"

namespace coppice::xquery {
namespace {

/// 0 for an ordinary key. Other ranks put NaN and the empty sequence at an end.
int rank_of(Sequence value, const core::SortKey& key) {
  const int rank = value.empty() ? 2 : (is_nan(value[0]) ? 1 : 0);
  return key.empty_greatest ? rank : -rank;
}

/// One key of all the tuples, in the form that compares fastest.
class SortColumn {
 public:
  SortColumn(const core::SortKey& key, const Column& values, std::size_t rows,
             const Evaluation& evaluation)
      : values_(&values),
        collation_(find_collation(key.collation, evaluation.settings())),
        rules_(evaluation.rules()),
        descending_(key.descending),
        cells_(rows) {
    rules_.collation = collation_.get();
    for (std::size_t row = 0; row < rows; ++row) {
      const Sequence value = values[row];
      cells_[row].rank = static_cast<std::int8_t>(rank_of(value, key));
      if (!value.empty()) fill(cells_[row], value[0]);
    }
  }

  /// Whether the keys need not be tried against each other, to know that they have an order.
  bool is_uniform() const { return all_text_ || all_doubles_; }

  /// Throws unless two keys that are not empty have an order.
  void check(std::uint32_t one, std::uint32_t other) const {
    order_of((*values_)[one][0], (*values_)[other][0], rules_);
  }

  std::partial_ordering compare(std::uint32_t one, std::uint32_t other) const {
    if (descending_) std::swap(one, other);
    const Cell& left = cells_[one];
    const Cell& right = cells_[other];
    if (left.rank != 0 || right.rank != 0) return left.rank <=> right.rank;
    if (all_doubles_) return left.number <=> right.number;
    if (!all_text_) return order_of((*values_)[one][0], (*values_)[other][0], rules_);
    return left.prefix != right.prefix ? left.prefix <=> right.prefix : left.text <=> right.text;
  }

 private:
  struct Cell {
    std::string_view text;
    union {
      std::uint64_t prefix = 0;  // the first bytes of `text`, so that most comparisons skip it
      double number;
    };
    std::int8_t rank = 0;
  };

  void fill(Cell& cell, const Item& value) {
    constexpr std::int64_t kExact = std::int64_t{1} << 53;
    const bool is_small_integer = is_integer(value.type()) && !value.has_bytes() &&
                                  value.integer() < kExact && value.integer() > -kExact;
    all_doubles_ = all_doubles_ && (is_small_integer || value.is(Type::double_));
    all_text_ = all_text_ && is_text(value.type());
    if (all_doubles_) cell.number = double_of(value);
    if (!all_text_) return;
    cell.text = value.text();
    if (collation_) {
      collation_->append_key(cell.text, collation_keys_.emplace_back());
      cell.text = collation_keys_.back();
    }
    std::uint64_t bytes = 0;
    cell.text.copy(reinterpret_cast<char*>(&bytes), sizeof bytes);
    cell.prefix = __builtin_bswap64(bytes);
  }

  const Column* values_;
  std::shared_ptr<const Collation> collation_;
  CompareRules rules_;
  bool descending_;
  bool all_text_ = true;
  bool all_doubles_ = true;
  std::vector<Cell> cells_;
  std::deque<std::string> collation_keys_;
};

}  // namespace

Sorter::Sorter(const Expr& clause, const Evaluation& evaluation, std::size_t outer_rows,
               OnFailure on_failure)
    : clause_(&clause),
      evaluation_(&evaluation),
      on_failure_(std::move(on_failure)),
      columns_(clause.operands.size() + clause.as<core::OrderBy>().carried.size()),
      trim_at_(clause.as<core::OrderBy>().most * 2 + kBatchRows),
      spill_(outer_rows == 1 ? evaluation.spill() : nullptr) {}

void Sorter::add(const Loop& tuples, std::span<const std::uint32_t> origins,
                 std::span<const Column> keys) {
  const auto& sort = clause_->as<core::OrderBy>();
  origins_.insert(origins_.end(), origins.begin(), origins.end());
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const Column values = i < keys.size() ? keys[i] : tuples.find(sort.carried[i - keys.size()]);
    for (std::size_t row = 0; row < origins.size(); ++row) columns_[i].add_row(values[row]);
  }
  if (sort.most == 0 && spill_ != nullptr && origins_.size() >= kLeastSpilledTuples &&
      spill_->is_due())
    spill_run();
  if (sort.most == 0 || origins_.size() < trim_at_) return;

  const std::vector<Column> all = finish_all(columns_);
  const Rows best = sorted(all);
  const Rows all_origins = std::exchange(origins_, {});
  for (const std::uint32_t tuple : best) {
    origins_.push_back(all_origins[tuple]);
    for (std::size_t i = 0; i < all.size(); ++i) columns_[i].add_row(all[i][tuple]);
  }
  trim_at_ = std::max(trim_at_, best.size() * 2);
}

void Sorter::spill_run() {
  const std::size_t keys = clause_->operands.size();
  if (!runs_) {
    std::vector<VariableId> variables(keys, kNoVariable);
    std::ranges::copy(clause_->as<core::OrderBy>().carried, std::back_inserter(variables));
    runs_.emplace(*spill_, std::move(variables));
    first_keys_.resize(keys, Item::of_bits(Type::error, {}));
  }
  SpilledRuns& runs = *runs_;
  const std::vector<Column> all = finish_all(columns_);
  // Keys that have no order with those of another run must fail before any tuple is passed on.
  for (std::size_t key = 0; key < keys; ++key) {
    std::size_t row = 0;
    while (row < origins_.size() && all[key][row].empty()) ++row;
    if (row == origins_.size()) continue;
    if (first_keys_[key].is(Type::error)) first_keys_[key] = all[key][row][0];
    try {
      order_of(first_keys_[key], all[key][row][0], evaluation_->rules());
    } catch (const DynamicError& error) {
      unordered_.try_emplace(0, failure_item(error, clause_->offset));
    }
  }
  runs.add(all, sorted(all));
  origins_ = Rows();
}

void Sorter::merge_runs(const Release& release) const {
  const std::vector<core::SortKey>& keys = clause_->as<core::OrderBy>().keys;
  std::vector<std::shared_ptr<const Collation>> collations;
  collations.reserve(keys.size());
  for (const core::SortKey& key : keys)
    collations.push_back(find_collation(key.collation, evaluation_->settings()));
  const auto order = [&](const SpilledRuns::Tuple& one, const SpilledRuns::Tuple& other) {
    std::partial_ordering own = std::partial_ordering::equivalent;
    for (std::size_t key = 0; key < keys.size() && std::is_eq(own); ++key) {
      Sequence left = one.columns[key][one.row];
      Sequence right = other.columns[key][other.row];
      if (keys[key].descending) std::swap(left, right);
      const int left_rank = rank_of(left, keys[key]);
      const int right_rank = rank_of(right, keys[key]);
      own = left_rank != 0 || right_rank != 0
                ? left_rank <=> right_rank
                : order_of(left[0], right[0],
                           {collations[key].get(), evaluation_->rules().zone_minutes});
    }
    return own;
  };
  if (runs_) runs_->merge(order, release);
}

void Sorter::finish(const Release& release) {
  if (runs_) {
    spill_run();
    report_unordered();
    // An empty batch asks whether the sort has failed.
    if (release({})) merge_runs(release);
    return;
  }
  const std::vector<Column> all = finish_all(columns_);
  HeldTuples held{.order = sorted(all)};
  held.origins = std::move(origins_);
  auto values = all.begin() + static_cast<long>(clause_->operands.size());
  for (const VariableId id : clause_->as<core::OrderBy>().carried)
    held.columns.emplace_back(id, *values++);
  report_unordered();
  release(held);
}

/// A tuple that fails later goes before these failures, whenever the tuples were sorted.
void Sorter::report_unordered() const {
  for (const auto& [origin, failure] : unordered_) on_failure_(origin, failure);
}

/// The tuples that are kept, by their origins and then by their keys.
Rows Sorter::sorted(std::span<const Column> keys) {
  const auto& sort = clause_->as<core::OrderBy>();
  std::deque<SortColumn> columns;
  for (std::size_t key = 0; key < sort.keys.size(); ++key) {
    columns.emplace_back(sort.keys[key], keys[key], origins_.size(), *evaluation_);
  }
  const auto precedes = [&](std::uint32_t one, std::uint32_t other) {
    for (const SortColumn& column : columns) {
      if (const auto order = column.compare(one, other); std::is_neq(order))
        return std::is_lt(order);
    }
    return one < other;
  };
  const auto sort_one_origin = [&](std::span<std::uint32_t> tuples) {
    for (std::size_t key = 0; key < columns.size(); ++key) {
      const std::uint32_t* first = nullptr;
      for (const std::uint32_t& tuple : tuples) {
        if (columns[key].is_uniform()) break;
        if (keys[key][tuple].empty()) continue;
        if (first != nullptr) columns[key].check(*first, tuple);
        if (first == nullptr) first = &tuple;
      }
    }
    if (sort.most > 0 && sort.most < tuples.size()) {
      std::ranges::partial_sort(tuples, tuples.begin() + static_cast<long>(sort.most), precedes);
      return tuples.first(sort.most);
    }
    long_sort(tuples.begin(), tuples.end(), precedes);
    return tuples;
  };

  Rows all = order_by_origin(origins_);
  Rows kept;
  for (auto begin = all.begin(); begin != all.end();) {
    const std::uint32_t origin = origins_[*begin];
    const auto end = std::find_if(begin, all.end(),
                                  [&](std::uint32_t tuple) { return origins_[tuple] != origin; });
    try {
      std::ranges::copy(sort_one_origin({begin, end}), std::back_inserter(kept));
    } catch (const DynamicError& error) {
      unordered_.try_emplace(origin, failure_item(error, clause_->offset));
    }
    begin = end;
  }
  return kept;
}

}  // namespace coppice::xquery
