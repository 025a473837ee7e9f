// What `schema` and `export` have in common: the options that say what the records are, and the
// reading of input files.
#pragma once

#include <filesystem>
#include <memory>

#include "cli/command_line/arguments.hpp"
#include "cli/output/console.hpp"
#include "coordinator/tables/file_records.hpp"
#include "coordinator/tables/table_request.hpp"

namespace coppice::cli {

/// A command's own options, followed by those for the records, for names and for reading files.
std::vector<Option> with_table_options(std::vector<Option> options);

/// Fills in what the options of `with_table_options` say.
coordinator::TableRequest read_table_request(const Arguments& arguments);

/// Reads the files that the operands name, into a spool in `folder`, or in the system's temporary
/// folder if that is empty. A request that is wrong is refused before any file is read.
std::unique_ptr<coordinator::FileRecords> read_files(const Arguments& arguments,
                                                     const coordinator::TableRequest& request,
                                                     const std::filesystem::path& folder,
                                                     Console& console);

}  // namespace coppice::cli
