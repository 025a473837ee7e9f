// The options of every command that evaluates XPath. Some say what prefixes and variables mean, and
// the others how items are written.
#pragma once

#include <vector>

#include "cli/command_line/arguments.hpp"
#include "coordinator/query.hpp"

namespace coppice::cli {

/// A command's own options, followed by those that bind names.
std::vector<Option> with_name_options(std::vector<Option> options);
void read_name_options(const Arguments& arguments, coordinator::Query& query);

/// Reads `--column`, `--separator` and `--raw`.
void read_column_options(const Arguments& arguments, coordinator::Query& query);

inline constexpr Option kXQueryOption{"xquery", "FILE",
                                      "the whole file is one XQuery; - is standard input"};
/// The text that --xquery names, if it is given.
std::optional<std::string> read_xquery_file(const Arguments& arguments);

/// A command's own options, followed by those for items and names.
std::vector<Option> with_item_options(std::vector<Option> options);

/// `query.format` must be what --format chose.
void read_item_options(const Arguments& arguments, coordinator::Query& query);

}  // namespace coppice::cli
