// Takes the frames of one pass in document order, and hands on its profiles or its rows. It puts
// together the records that no task could finish, and does the tasks' work on those itself.
#pragma once

#include <functional>

#include "table/item_records.hpp"
#include "worker/tables/table_job.hpp"

namespace coppice::coordinator {

class FrameReader {
 public:
  /// Gets the content of a frame of the kind `profile` or `rows`, whichever the pass gives.
  using Take = std::function<void(std::string_view)>;

  /// `job` must outlive the reader.
  FrameReader(const worker::TableJob& job, Take take) : job_(&job), take_(std::move(take)) {}

  const worker::TableJob& job() const { return *job_; }

  /// Takes whole frames.
  void add_frames(std::string_view frames);

  /// Takes any part of an answer in JSON lines, each of which is a record.
  void add_items(std::string_view lines);

  /// Hands on the records that are held. No fragment of theirs may follow.
  void flush();

 private:
  const worker::TableJob* job_;
  Take take_;
  table::RecordBuffer buffer_;
  table::ItemRecords items_;
  std::string line_;  // the start of an item
};

}  // namespace coppice::coordinator
