// Loads XML that was sent to the API as text. Rank 0 then does the parsing that `coppice load`
// otherwise does in the client.
#pragma once

#include <span>
#include <string>

#include "coordinator/database/database.hpp"
#include "coordinator/load/loader.hpp"

namespace coppice::coordinator {

struct DirectLoad {
  LoadSummary summary;
  xml::ReadTally tally;
  RecordTally records;
};

/// Both halves of a load in one process: parses `inputs` on other threads, while this one stores
/// the segments. All or nothing.
DirectLoad load_directly(Database& database, const std::string& collection,
                         std::span<const xml::Input> inputs, const LoaderOptions& options);

}  // namespace coppice::coordinator
