// The output options of a query. Rank 0 sends them with the plan, so that workers write items in
// their final form.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "worker/output/format.hpp"

namespace coppice::worker {

/// How items are written.
struct Style {
  Format format = Format::xml;
  char terminator = '\n';  // of xml and text items
  std::uint64_t line = 0;  // tags JSON items, unless 0
  std::vector<std::string> columns;
  std::string separator;   // between several matches in one cell
  bool raw_cells = false;  // leave text that a spreadsheet would run as a formula
  /// If not empty, an encoded `TableJob`, and nodes are written as its frames and not as items.
  std::string table_job;

  bool is_table() const { return format == Format::csv || format == Format::tsv; }

  static auto fields(auto& self) {
    return std::tie(self.format, self.terminator, self.line, self.columns, self.separator,
                    self.raw_cells, self.table_job);
  }
};

}  // namespace coppice::worker
