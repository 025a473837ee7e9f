// The values that a `PerPivot` operator has computed, by their pivots. `count(../a)` finds here
// the count that an earlier sibling of its context has paid for.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "worker/values/values.hpp"
#include "xpath/ast.hpp"

namespace coppice::worker {

class PivotCache {
 public:
  /// One pivot's value: a row of the column that was computed for its first context.
  struct Entry {
    ValuesPtr column;  // null until it is computed
    std::size_t row = 0;
    ValuesPtr alone;  // a long list by itself, as a constant, so that it is indexed only once
  };
  using Rows = std::vector<Entry*>;

  explicit PivotCache(std::size_t tree_size) : capacity_(kLeastCapacity + tree_size / 8) {}

  /// The entry of each key. They last until the next call. `missing` gets the places of those that
  /// are new, for which the caller must then `store` a column.
  Rows find(std::span<const std::uint64_t> keys, std::vector<std::size_t>& missing);
  void store(const Rows& rows, std::span<const std::size_t> missing, const ValuesPtr& column);

 private:
  static constexpr std::size_t kLeastCapacity = std::size_t{1} << 16;

  std::unordered_map<std::uint64_t, Entry> entries_;
  // These count items. The cache is emptied when it holds more than its capacity and several of its
  // largest columns, so computing one of those again adds only a constant factor.
  std::size_t capacity_;
  std::size_t held_ = 0;
  std::size_t largest_ = 0;
};

/// The entries' values as one column. There must be at least one.
ValuesPtr gathered(const PivotCache::Rows& rows);

/// Compares each row of `probe` with the list of its entry.
ValuesPtr compare_with_lists(const ValuesPtr& probe, xpath::Operator comparison,
                             const PivotCache::Rows& lists);

}  // namespace coppice::worker
