// The records of a database. Each pass is a query like any other, so the workers profile and shred
// their own segments, and leave out the documents that were removed or replaced.
#pragma once

#include <functional>

#include "coordinator/database/database.hpp"
#include "coordinator/tables/record_source.hpp"

namespace coppice::coordinator {

/// Runs `work` on the records of the current version, which stays the same through all its passes.
/// `output` gets the queries' notes, and says when nobody wants the table any more.
void with_stored_records(Database& database, const Database::Collection& collection, Output& output,
                         const std::function<void(RecordSource&)>& work);

}  // namespace coppice::coordinator
