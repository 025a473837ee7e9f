// The value of an expression for all the iterations of its loop: a sequence of items for each row.
// Every operator of the XQuery engine takes and gives these.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/model/item.hpp"

namespace coppice::xquery {

/// Row numbers of a loop.
using Rows = std::vector<std::uint32_t>;

/// The values at some rows.
Rows rows_at(std::span<const std::uint32_t> values, const Rows& rows);

/// Where a row's items lie among those of its column.
struct Run {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t size() const { return end - begin; }
  bool operator==(const Run&) const = default;
};

/// Rows may share their items, with each other and with other columns, so that passing a sequence
/// into a loop copies none of it. The default has the empty sequence in every row.
class Column {
 public:
  Column() = default;
  /// The same items in every row.
  static Column constant(Items items);
  /// One item in each row.
  static Column dense(Items items);
  static Column of_runs(Items items, std::vector<Run> runs);

  Run run(std::size_t row) const {
    if (runs_) return (*runs_)[row];
    const auto index = static_cast<std::uint32_t>(row);
    return is_dense_ ? Run{index, index + 1} : constant_;
  }
  Sequence operator[](std::size_t row) const {
    const Run own = run(row);
    return {data_ + own.begin, own.size()};
  }
  const Item& item(std::uint32_t index) const { return data_[index]; }
  bool is_constant() const { return !is_dense_ && !runs_; }
  bool is_dense() const { return is_dense_; }
  bool shares_items_with(const Column& other) const { return items_ == other.items_; }

  /// False only if no row has a failure.
  bool may_fail() const { return may_fail_; }
  /// The first failure in a row, or null.
  const Item* failure(std::size_t row) const { return may_fail_ ? find_failure(row) : nullptr; }

  /// A column of the same items, with other rows.
  Column view(std::vector<Run> runs) const;
  Column constant_view(Run run) const;
  Column gather(std::span<const std::uint32_t> rows) const;
  /// The first row's items, and then `more`, in every row. It takes time only for `more` if this
  /// function made the column, so a sequence that grows by steps costs linear time.
  Column followed_by(Sequence more) const;

 private:
  explicit Column(Items items);
  const Item* find_failure(std::size_t row) const;

  std::shared_ptr<Items> items_;
  const Item* data_ = nullptr;
  std::shared_ptr<const std::vector<Run>> runs_;
  Run constant_;
  bool is_dense_ = false;
  bool may_fail_ = false;
  bool may_grow_ = false;  // only this thread has the items
};

/// Fills a column row by row.
class ColumnBuilder {
 public:
  ColumnBuilder() = default;
  explicit ColumnBuilder(std::size_t rows) { items_.reserve(rows); }

  /// The row in hand is whatever has been appended here since the last one ended.
  Items& items() { return items_; }
  void append(Sequence items) { items_.insert(items_.end(), items.begin(), items.end()); }
  void end_row() {
    if (runs_.empty() && items_.size() == rows_ + 1) {
      row_start_ = ++rows_;
    } else {
      end_uneven_row();
    }
  }
  void add_row(Sequence items) {
    append(items);
    end_row();
  }
  /// Ends the row with the error in place of its items.
  void fail_row(const DynamicError& error, std::uint32_t offset);

  std::size_t rows() const { return rows_; }
  Column finish();

 private:
  void end_uneven_row();

  Items items_;
  std::vector<Run> runs_;  // empty while every row has one item
  std::size_t rows_ = 0;
  std::size_t row_start_ = 0;
};

std::vector<Column> finish_all(std::vector<ColumnBuilder>& builders);

/// The object of an item of the type `failure`.
struct HeldFailure final : Object {
  explicit HeldFailure(Failure held) : failure(std::move(held)) {}
  Failure failure;
};

Item failure_item(Failure failure);
Item failure_item(const DynamicError& error, std::uint32_t offset);
inline const Failure& failure_of(const Item& item) { return item.object<HeldFailure>().failure; }

/// A column of `rows` rows, in which item *i* belongs to the row `rows_of_items[i]`. The items of
/// a row keep their order.
Column sort_into_rows(Items items, const Rows& rows_of_items, std::size_t rows);

/// A part of a loop's rows, with their values.
struct Branch {
  Rows rows;
  Column values;
};
/// Puts branches back together. A row that is in none is empty.
Column interleave(std::size_t rows, std::vector<Branch> branches);

}  // namespace coppice::xquery
