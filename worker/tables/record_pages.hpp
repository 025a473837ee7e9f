// A task's part of `schema` and `export`. It takes the records that a plan selects in one tree, and
// gives their profile or their rows as frames. Workers run it on segments, and the commands on the
// slices of files.
#pragma once

#include "table/record_buffer.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/output/item_writer.hpp"
#include "worker/tables/table_job.hpp"

namespace coppice::worker {

/// The plan's answer must be nodes, and the page has an item for each. A record that is cut is left
/// as a splice. With a bound on items, each record comes as a fragment of its own, so that the
/// page can be cut short after any of them.
Page write_record_page(const plan::Plan& plan, const TableJob& job, Evaluator& evaluator,
                       const PageBounds& bounds);

/// A slice's part of what such a splice stands for. It is empty if the slice lacks the record.
Page write_record_piece(const Slice& slice, storage::DocumentLabel record);

/// Appends the profile or the rows of all the records in a buffer, and empties it.
void append_buffered_records(const TableJob& job, table::RecordBuffer& buffer, std::string& out);

}  // namespace coppice::worker
