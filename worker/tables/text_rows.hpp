// Writes shredded records as lines of JSON or of CSV. Numbers and times keep the form that they
// have in the XML, and cells are quoted and neutralised as those of a query are.
#pragma once

#include <string>

#include "table/shredder.hpp"
#include "worker/tables/table_job.hpp"

namespace coppice::worker {

void append_json_rows(const table::Schema& schema, const table::Batch& batch, std::string& out);

/// A struct's fields are columns of their own. A list of values is joined by the job's separator,
/// and a list of structs is JSON.
void append_csv_rows(const TableJob& job, const table::Batch& batch, std::string& out);

void append_csv_header(const TableJob& job, std::string& out);

}  // namespace coppice::worker
