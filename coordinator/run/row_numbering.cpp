#include "coordinator/run/row_numbering.hpp"

#include <algorithm>
#include <utility>

#include "plan/shapes.hpp"
#include "xpath/parser.hpp"

namespace coppice::coordinator {

void number_rows(const Query& query, worker::Job& job,
                 const std::function<void(const Consume&)>& run) {
  const auto is_numbered = [&](const Column& column) {
    return plan::uses_position(xpath::parse(column.xpath, query.bindings()));
  };
  if (job.style.format == worker::Format::count || !job.style.table_job.empty() ||
      std::ranges::none_of(query.columns, is_numbered)) {
    return;
  }
  const worker::Format format = std::exchange(job.style.format, worker::Format::count);
  worker::RowNumbers rows;
  run([&](worker::PlacedResult& placed) {
    if (placed.result.page.items > 0)
      rows.add_task(placed.result.first_row, placed.result.page.items);
    return true;
  });
  job.style.format = format;
  job.rows = std::move(rows);
}

}  // namespace coppice::coordinator
