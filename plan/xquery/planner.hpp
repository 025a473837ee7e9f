// The entry to the XQuery planner. It rewrites a parsed module into a program, by the passes that
// README.md lists. Rank 0 calls it once for a query.
#pragma once

#include <cstdint>

#include "plan/xquery/corpus_facts.hpp"
#include "plan/xquery/program.hpp"

namespace coppice::xquery {

struct ProgramOptions {
  /// With none, there are no stages: the one process that evaluates the program has all the data.
  CorpusFacts* facts = nullptr;
  bool per_document = false;
  std::uint64_t limit = 0;  // the most items that are wanted, or 0 for all
  Demand answer;            // what the output needs of a node
  /// A table's header depends on whether the first item is a map, which only rank 0 can tell.
  bool header_follows_items = false;
};

/// Fixes the time and the random seed for one evaluation. `plan_module` does so unless they are
/// given.
void start_clock(Settings& settings);

/// The text in which the offsets of a module with columns count.
std::string with_columns(std::string_view query, std::span<const std::string> columns);

Program plan_module(Module module, std::string text, const ProgramOptions& options);

}  // namespace coppice::xquery
