// The part of `coppice load` that is about records: reading `--record` and its fellows, completing
// them from the collection, passing over files that it has applied, and the line that reports.
#pragma once

#include <string>
#include <vector>

#include "api/client/remote_database.hpp"
#include "cli/command_line/arguments.hpp"
#include "coordinator/load/loader.hpp"

namespace coppice::cli {

/// `options`, and then those about records.
std::vector<Option> with_record_options(std::vector<Option> options);

/// As they were typed. Throws if a path does not parse.
storage::RecordOptions read_record_options(const Arguments& arguments);

/// Settles `options.records`, which are those that were typed. For a keyed load it fills in the
/// other options too, drops the inputs that have been applied, and returns how many those are.
std::size_t prepare_records(api::RemoteDatabase& database, const std::string& collection,
                            coordinator::LoaderOptions& options, std::vector<xml::Input>& inputs);

/// Such as "3 added, 1 replaced, 0 deleted, 0 ignored".
std::string describe_changes(const coordinator::LoadSummary& summary);

}  // namespace coppice::cli
