// The two passes of `schema` and `export`. The first profiles every record and infers the schema,
// and the second writes the rows by it.
#pragma once

#include "coordinator/tables/record_source.hpp"
#include "coordinator/tables/table_request.hpp"

namespace coppice::coordinator {

/// The request's query, with the records and the columns of its schema where it names none itself.
/// Throws `usage` for a schema or for columns that cannot be used, before any record is read.
Query records_of(const TableRequest& request);

/// A path that matches the chosen names as they are written, whatever the query binds.
std::string path_of(const table::RecordChoice& choice, const Query& query);

/// The job of a pass over the query's answer. That of `rows` still lacks its schema and its format.
worker::TableJob job_for(worker::TablePass pass, const Query& query);

/// Writes nothing to `output` but notes, such as which element was taken as the record.
table::Schema describe_table(RecordSource& source, const TableRequest& request, Output& output);

/// Writes the whole file, and then a note of how many rows it has.
void write_table(RecordSource& source, const TableRequest& request, Output& output);

}  // namespace coppice::coordinator
