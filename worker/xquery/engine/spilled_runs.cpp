#include "worker/xquery/engine/spilled_runs.hpp"

#include <algorithm>
#include <numeric>

namespace coppice::xquery {

void SpilledRuns::add(std::span<const Column> columns, const Rows& order) {
  if (order.empty()) return;
  std::vector<Spill::Extent>& run = runs_.emplace_back();
  for (std::span rest(order); !rest.empty();) {
    const std::span rows = rest.first(std::min(rest.size(), kSpilledBatchRows));
    rest = rest.subspan(rows.size());
    TupleBatch batch{rows.size()};
    batch.columns.reserve(columns.size());
    for (const Column& column : columns) batch.columns.push_back(column.gather(rows));
    run.push_back(spill_->write(batch, variables_));
  }
}

void SpilledRuns::merge(const Order& order, const Release& release) const {
  struct Cursor {
    TupleBatch batch;
    std::uint32_t row = 0;
    std::size_t next_extent = 1;
  };
  std::vector<Cursor> cursors;
  cursors.reserve(runs_.size());
  for (const std::vector<Spill::Extent>& run : runs_) cursors.push_back({spill_->read(run[0])});
  const auto follows = [&](std::uint32_t one, std::uint32_t other) {
    const auto own = order({cursors[one].batch.columns, cursors[one].row},
                           {cursors[other].batch.columns, cursors[other].row});
    return std::is_neq(own) ? std::is_gt(own) : one > other;
  };
  Rows heap(runs_.size());
  std::iota(heap.begin(), heap.end(), 0);
  std::ranges::make_heap(heap, follows);

  while (!heap.empty()) {
    std::vector<ColumnBuilder> merged(variables_.size());
    HeldTuples held;
    while (!heap.empty() && held.order.size() < kBatchRows) {
      std::ranges::pop_heap(heap, follows);
      Cursor& cursor = cursors[heap.back()];
      const std::vector<Spill::Extent>& run = runs_[heap.back()];
      for (std::size_t i = 0; i < merged.size(); ++i) {
        if (variables_[i] != kNoVariable) merged[i].add_row(cursor.batch.columns[i][cursor.row]);
      }
      held.order.push_back(static_cast<std::uint32_t>(held.order.size()));
      if (++cursor.row == cursor.batch.rows && cursor.next_extent < run.size()) {
        cursor = {spill_->read(run[cursor.next_extent]), 0, cursor.next_extent + 1};
      }
      if (cursor.row < cursor.batch.rows) {
        std::ranges::push_heap(heap, follows);
      } else {
        heap.pop_back();
      }
    }
    held.origins.resize(held.order.size());
    for (std::size_t i = 0; i < merged.size(); ++i)
      held.columns.emplace_back(variables_[i], merged[i].finish());
    if (!release(held)) return;
  }
}

}  // namespace coppice::xquery
