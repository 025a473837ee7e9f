#include "worker/eval/pivot_cache.hpp"

#include <algorithm>

#include "base/supervision.hpp"
#include "worker/values/comparison.hpp"

namespace coppice::worker {
namespace {

/// A list of more items than this is compared with in place, and not copied for each context.
constexpr std::size_t kLongestCopiedList = 16;

std::size_t items_held_by(const Values& values) {
  std::size_t items = values.rows() + values.numbers.size() + values.strings.size() +
                      values.buffer.size() / sizeof(std::string_view);
  for (const ValuesPtr& source : values.sources) items += items_held_by(*source);
  return items;
}

void append_row_of(const ValuesPtr& column, std::size_t row, Values& out) {
  checkpoint_after(column->list_size(row));
  if (column->is_text()) {
    const auto items = column->string_list(row);
    out.strings.insert(out.strings.end(), items.begin(), items.end());
    if (out.sources.empty() || out.sources.back() != column) out.sources.push_back(column);
  } else {
    const auto items = column->number_list(row);
    out.numbers.insert(out.numbers.end(), items.begin(), items.end());
  }
  if (out.is_list()) out.end_row();
}

bool is_long_list(const PivotCache::Entry& entry) {
  return entry.column->list_size(entry.row) > kLongestCopiedList;
}

}  // namespace

PivotCache::Rows PivotCache::find(std::span<const std::uint64_t> keys,
                                  std::vector<std::size_t>& missing) {
  if (held_ > capacity_ + 4 * largest_) {
    entries_.clear();
    held_ = 0;
  }
  Rows rows;
  rows.reserve(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) {
    if (at > 0 && keys[at] == keys[at - 1]) {
      rows.push_back(rows.back());
      continue;
    }
    const auto [found, is_new] = entries_.try_emplace(keys[at]);
    if (is_new) missing.push_back(at);
    rows.push_back(&found->second);
  }
  return rows;
}

void PivotCache::store(const Rows& rows, std::span<const std::size_t> missing,
                       const ValuesPtr& column) {
  for (std::size_t row = 0; row < missing.size(); ++row) *rows[missing[row]] = {column, row};
  const std::size_t items = missing.size() + items_held_by(*column);
  held_ += items;
  largest_ = std::max(largest_, items);
}

ValuesPtr gathered(const PivotCache::Rows& rows) {
  const auto values = make_column(rows.front()->column->shape);
  for (const PivotCache::Entry* entry : rows) append_row_of(entry->column, entry->row, *values);
  return values;
}

ValuesPtr compare_with_lists(const ValuesPtr& probe, xpath::Operator comparison,
                             const PivotCache::Rows& lists) {
  const auto short_lists = make_column(lists.front()->column->shape);
  for (const PivotCache::Entry* entry : lists) {
    is_long_list(*entry) ? short_lists->end_row()
                         : append_row_of(entry->column, entry->row, *short_lists);
  }
  const auto result = make_column(Values::Shape::boolean);
  result->numbers = compare(probe, comparison, short_lists)->numbers;

  for (std::size_t first = 0, end = 0; first < lists.size(); first = end) {
    PivotCache::Entry& entry = *lists[first];
    while (end < lists.size() && lists[end] == &entry) ++end;
    if (!is_long_list(entry)) continue;
    if (!entry.alone) {
      const auto alone = make_values(entry.column->shape, {});
      append_row_of(entry.column, entry.row, *alone);
      entry.alone = alone;
    }
    const auto run = make_column(probe->shape);
    for (std::size_t row = first; row < end; ++row) append_row_of(probe, row, *run);
    std::ranges::copy(compare(run, comparison, entry.alone)->numbers,
                      result->numbers.begin() + static_cast<std::ptrdiff_t>(first));
  }
  return result;
}

}  // namespace coppice::worker
