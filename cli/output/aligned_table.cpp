#include "cli/output/aligned_table.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "cli/output/console.hpp"

namespace coppice::cli {
namespace {

/// A longer cell pushes the rest of its own row aside, and not every row's.
constexpr std::size_t kWidestColumn = 48;

}  // namespace

AlignedTable::AlignedTable(std::vector<Column> columns) : columns_(std::move(columns)), rows_(1) {
  for (const Column& column : columns_) rows_.front().push_back(column.title);
}

void AlignedTable::add(std::vector<std::string> cells) {
  COPPICE_ASSERT(cells.size() == columns_.size());
  for (std::string& cell : cells) cell = one_line(cell);
  rows_.push_back(std::move(cells));
}

std::string AlignedTable::text() const {
  std::vector<std::size_t> widths(columns_.size());
  for (const std::vector<std::string>& row : rows_) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], std::min(row[column].size(), kWidestColumn));
    }
  }
  std::string lines;
  for (const std::vector<std::string>& row : rows_) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      lines += columns_[column].is_number ? formatted("{:>{}}  ", row[column], widths[column])
                                          : formatted("{:{}}  ", row[column], widths[column]);
    }
    lines.erase(lines.find_last_not_of(' ') + 1);
    lines += '\n';
  }
  return lines;
}

}  // namespace coppice::cli
