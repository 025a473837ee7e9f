#include "worker/xquery/engine/column.hpp"

#include <algorithm>
#include <limits>

#include "base/error.hpp"
#include "base/supervision.hpp"

namespace coppice::xquery {

Rows rows_at(std::span<const std::uint32_t> values, const Rows& rows) {
  Rows picked(rows.size());
  std::ranges::transform(rows, picked.begin(), [&](std::uint32_t row) { return values[row]; });
  return picked;
}

Column::Column(Items items) {
  if (items.size() >= std::numeric_limits<std::uint32_t>::max()) {
    throw Error(ErrorCode::limit, "a sequence of the query has 2^32 items or more",
                "Filter or aggregate it in the loop that makes it.");
  }
  may_fail_ = std::ranges::any_of(items, [](const Item& item) { return item.is(Type::failure); });
  items_ = std::make_shared<Items>(std::move(items));
  data_ = items_->data();
}

Column Column::constant(Items items) {
  Column column(std::move(items));
  column.constant_ = {0, static_cast<std::uint32_t>(column.items_->size())};
  return column;
}

Column Column::dense(Items items) {
  Column column(std::move(items));
  column.is_dense_ = true;
  return column;
}

Column Column::of_runs(Items items, std::vector<Run> runs) {
  return Column(std::move(items)).view(std::move(runs));
}

Column Column::view(std::vector<Run> runs) const {
  if (runs.size() == 1) return constant_view(runs[0]);
  Column column = *this;
  column.is_dense_ = false;
  column.runs_ = std::make_shared<const std::vector<Run>>(std::move(runs));
  return column;
}

Column Column::constant_view(Run run) const {
  Column column = *this;
  column.is_dense_ = false;
  column.runs_.reset();
  column.constant_ = run;
  return column;
}

Column Column::gather(std::span<const std::uint32_t> rows) const {
  if (is_constant()) return *this;
  if (rows.size() == 1) return constant_view(run(rows[0]));
  std::vector<Run> runs(rows.size());
  std::ranges::transform(rows, runs.begin(), [&](std::uint32_t row) { return run(row); });
  return view(std::move(runs));
}

Column Column::followed_by(Sequence more) const {
  const Run own = run(0);
  // Items are only ever added within the capacity, so the views of other columns stay valid.
  if (may_grow_ && own.end == items_->size() && more.size() <= items_->capacity() - own.end) {
    for (const Item& item : more) items_->push_back(item);
    Column column = constant_view({own.begin, static_cast<std::uint32_t>(items_->size())});
    column.may_fail_ = may_fail_ || std::ranges::count(more, Type::failure, &Item::type) > 0;
    return column;
  }
  constexpr std::size_t kWorthGrowing = 32;
  const std::size_t size = own.size() + more.size();
  Items items;
  items.reserve(own.size() < kWorthGrowing ? size : size + size / 2);
  items.insert(items.end(), data_ + own.begin, data_ + own.end);
  items.insert(items.end(), more.begin(), more.end());
  checkpoint_after(size);
  Column column = constant(std::move(items));
  column.may_grow_ = true;
  return column;
}

const Item* Column::find_failure(std::size_t row) const {
  const Sequence items = (*this)[row];
  const auto found = std::ranges::find(items, Type::failure, &Item::type);
  return found == items.end() ? nullptr : &*found;
}

void ColumnBuilder::end_uneven_row() {
  if (runs_.empty()) {
    runs_.reserve(std::max(items_.capacity(), rows_ + 1));
    for (std::uint32_t row = 0; row < rows_; ++row) runs_.push_back({row, row + 1});
  }
  runs_.push_back(
      {static_cast<std::uint32_t>(row_start_), static_cast<std::uint32_t>(items_.size())});
  checkpoint_after(items_.size() - row_start_);
  row_start_ = items_.size();
  ++rows_;
}

void ColumnBuilder::fail_row(const DynamicError& error, std::uint32_t offset) {
  items_.resize(row_start_);
  items_.push_back(failure_item(error, offset));
  end_row();
}

Column ColumnBuilder::finish() {
  if (rows_ == 1) return items_.empty() ? Column() : Column::constant(std::move(items_));
  if (runs_.empty()) return Column::dense(std::move(items_));
  return Column::of_runs(std::move(items_), std::move(runs_));
}

std::vector<Column> finish_all(std::vector<ColumnBuilder>& builders) {
  std::vector<Column> columns;
  columns.reserve(builders.size());
  for (ColumnBuilder& builder : builders) columns.push_back(std::exchange(builder, {}).finish());
  return columns;
}

Item failure_item(Failure failure) {
  return Item::of_object(Type::failure, make_ref<HeldFailure>(std::move(failure)));
}

Item failure_item(const DynamicError& error, std::uint32_t offset) {
  Failure failure = error.failure();
  failure.offset = offset;
  return failure_item(std::move(failure));
}

Column sort_into_rows(Items items, const Rows& rows_of_items, std::size_t rows) {
  std::vector<Run> runs(rows);
  for (const std::uint32_t row : rows_of_items) ++runs[row].end;
  std::uint32_t end = 0;
  for (Run& run : runs) {
    run = {end, end + run.end};
    end = run.end;
  }
  if (std::ranges::is_sorted(rows_of_items))
    return Column::of_runs(std::move(items), std::move(runs));
  Items sorted(items.size());
  for (Run& run : runs) run.end = run.begin;
  for (std::size_t i = 0; i < items.size(); ++i)
    sorted[runs[rows_of_items[i]].end++] = std::move(items[i]);
  return Column::of_runs(std::move(sorted), std::move(runs));
}

Column interleave(std::size_t rows, std::vector<Branch> branches) {
  std::erase_if(branches, [](const Branch& branch) { return branch.rows.empty(); });
  if (branches.size() == 1 && branches[0].rows.size() == rows) return branches[0].values;
  Items items;
  std::vector<Run> runs(rows);
  for (const auto& [own_rows, values] : branches) {
    for (std::size_t i = 0; i < own_rows.size(); ++i) {
      if (i > 0 && values.run(i) == values.run(i - 1)) {
        runs[own_rows[i]] = runs[own_rows[i - 1]];
        continue;
      }
      const auto begin = static_cast<std::uint32_t>(items.size());
      items.insert(items.end(), values[i].begin(), values[i].end());
      runs[own_rows[i]] = {begin, static_cast<std::uint32_t>(items.size())};
      checkpoint_after(values[i].size());
    }
  }
  return Column::of_runs(std::move(items), std::move(runs));
}

}  // namespace coppice::xquery
