// Finds the rows of a column whose keys compare with a probe. Joins use it, and so does a
// comparison with a long sequence. It hashes for `=` and sorts for `<`, and gives what trying each
// row would.
#pragma once

#include <atomic>
#include <optional>

#include <array>
#include "worker/xquery/engine/column.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/core/kinds.hpp"

namespace coppice::xquery {

/// Whether `left comparison right` holds for one row. Nothing if a value comparison has no operand.
std::optional<bool> compare_sequences(Sequence left, const core::Compare& how, Sequence right,
                                      const CompareRules& rules);

/// Threads may share one. Each form of the index is built when a probe first needs it.
class KeyIndex {
 public:
  /// Indexes some rows of `keys`, which must have no failure.
  KeyIndex(Column keys, Run rows);
  ~KeyIndex();

  /// Appends, in order, the rows for which `key comparison probe` holds, but stops soon after
  /// `most`. If a row cannot be compared, it throws after it has appended those before.
  void find(const core::Compare& how, Sequence probe, const CompareRules& rules, std::size_t most,
            Rows& out) const;
  /// The number of those rows.
  std::size_t count(const core::Compare& how, Sequence probe, const CompareRules& rules) const;

 private:
  enum class Form : std::uint8_t { text, number, typed };
  struct Entry;
  struct Entries;

  std::optional<Form> form_for(const Item& probe, const core::Compare& how,
                               const CompareRules& rules) const;
  const Entries& entries(Form form, bool sorted, const CompareRules& rules) const;
  void find_equal(Form form, const Item& probe, const core::Compare& how, const CompareRules& rules,
                  std::size_t most, Rows& out) const;
  /// The sorted keys that surely pass, and those that tie with the probe.
  std::pair<std::span<const Entry>, std::span<const Entry>> split(Form form, const Item& probe,
                                                                  Comparison comparison,
                                                                  const CompareRules& rules) const;
  void find_ordered(Form form, const Item& probe, const core::Compare& how,
                    const CompareRules& rules, std::size_t most, Rows& out) const;
  void put_in_order(Rows& out, std::size_t first) const;

  Column keys_;
  Run rows_;
  bool has_several_ = false;  // some row has more than one key
  bool all_text_ = true;
  bool all_numbers_ = true;
  bool all_numbers_or_untyped_ = true;
  std::optional<Type> one_type_;
  /// By form, and then hashed or sorted.
  mutable std::array<std::atomic<const Entries*>, 6> built_{};
};

}  // namespace coppice::xquery
