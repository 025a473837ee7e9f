// Lays rows of text out in columns, for the commands that print a table for people to read.
// Programs get JSON or CSV instead.
#pragma once

#include <string>
#include <vector>

namespace coppice::cli {

class AlignedTable {
 public:
  struct Column {
    std::string title;
    bool is_number = false;  // if so, it is aligned to the right
  };

  explicit AlignedTable(std::vector<Column> columns);

  /// Takes a cell for each column. Control characters become spaces.
  void add(std::vector<std::string> cells);
  bool empty() const { return rows_.size() == 1; }
  /// The titles and the rows, a line each.
  std::string text() const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;  // the titles first
};

}  // namespace coppice::cli
