// What `schema` and `export` are asked for. The commands and the API fill it in, and passes.hpp
// acts on it, whether the records lie in files or in a database.
#pragma once

#include <optional>
#include <string>

#include "coordinator/query.hpp"
#include "table/format.hpp"

namespace coppice::coordinator {

struct TableRequest {
  /// Gives the records, and any columns. Its format does not count. With no text, the element that
  /// is plainly the record is taken.
  Query records;
  table::Format format = table::Format::parquet;
  bool strings = false;               // every value is a string
  bool source = false;                // a last column names each record's document
  std::optional<std::string> schema;  // in JSON; it takes the place of the first pass
};

}  // namespace coppice::coordinator
