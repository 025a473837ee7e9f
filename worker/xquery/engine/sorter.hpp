// The state of an `order by`: the tuples so far, with their keys. With a limit it keeps only the
// best of them as it goes. Without one, it writes sorted runs to the spill file when memory runs
// short.
#pragma once

#include <functional>

#include "worker/xquery/engine/groups.hpp"

namespace coppice::xquery {

class Sorter {
 public:
  /// Gets the origin of tuples whose keys have no order among themselves, and the failure.
  using OnFailure = std::function<void(std::uint32_t, const Item&)>;

  /// `clause` and `evaluation` must outlive this.
  Sorter(const Expr& clause, const Evaluation& evaluation, std::size_t outer_rows,
         OnFailure on_failure);

  /// `keys` are the clause's operands. None may be a failure, or several values.
  void add(const Loop& tuples, std::span<const std::uint32_t> origins,
           std::span<const Column> keys);
  void finish(const Release& release);

 private:
  void spill_run();
  void report_unordered() const;
  void merge_runs(const Release& release) const;
  Rows sorted(std::span<const Column> keys);

  const Expr* clause_;
  const Evaluation* evaluation_;
  OnFailure on_failure_;
  std::map<std::uint32_t, Item> unordered_;  // by origin
  Rows origins_;
  std::vector<ColumnBuilder> columns_;  // the keys, and then the variables
  std::size_t trim_at_;
  Spill* spill_;  // null if the tuples must stay in memory
  std::optional<SpilledRuns> runs_;
  Items first_keys_;  // of all the runs, or of the type `error` while a key has only been empty
};

}  // namespace coppice::xquery
