// Where the records of a table come from: files, or a version of a database. The passes need only
// this interface, so both give the same table.
#pragma once

#include "coordinator/query.hpp"
#include "coordinator/tables/frame_reader.hpp"
#include "table/record_choice.hpp"

namespace coppice::coordinator {

/// Every call sees the same documents.
class RecordSource {
 public:
  virtual ~RecordSource() = default;

  virtual table::Census census() = 0;

  /// Runs the reader's job on the answer of `query`, and gives the reader the results in order.
  virtual void scan(const Query& query, FrameReader& reader) = 0;
};

}  // namespace coppice::coordinator
