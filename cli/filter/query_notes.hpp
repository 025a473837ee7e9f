// The notes of `coppice filter` on its queries, such as that a name in one occurs nowhere. It gives
// xpath/notes the names that the reader has met as their vocabulary.
#pragma once

#include <span>
#include <string>
#include <variant>
#include <vector>

#include "cli/output/console.hpp"
#include "worker/filter/flow/stream_filter.hpp"
#include "xml/reader.hpp"
#include "xpath/notes/notes.hpp"
#include "xpath/parser.hpp"

namespace coppice::cli {

class QueryNotes {
 public:
  /// `columns` are those of the output, under their `titles`.
  QueryNotes(bool names_xquery, std::vector<xpath::Expr> columns, std::vector<std::string> titles,
             Console& console);

  /// Prints what the queries' text alone shows, since an endless stream has no end at which to. The
  /// names of `standing` queries are not checked, for those may well wait for a name that has not
  /// come.
  void start(std::span<const std::string> queries, const xpath::Bindings& bindings, bool standing);
  /// For what is observed outside the filter's own threads, as in the header of a table.
  xpath::Observations& observed() { return observed_; }
  /// Prints the rest, once all the input has been read.
  void conclude(const xml::Reader& reader, const worker::filter::FilterFigures& figures);

 private:
  void print_notes();

  xpath::Notes notes_;
  xpath::Observations observed_;
  std::vector<xpath::Expr> columns_;
  std::vector<std::string> titles_;
  Console* console_;
  std::vector<std::variant<xpath::Expr, xpath::Flwr>> queries_;
};

}  // namespace coppice::cli
