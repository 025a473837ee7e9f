// Finds the paths from the stored documents that mean the same in XPath 1.0, and makes them scans.
// They then run on the set operators, with TwigStack and the skipping of segments.
#pragma once

#include "plan/xquery/corpus_facts.hpp"
#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// The test of a step that goes down, as XPath 1.0 has it. Nothing if it has none.
std::optional<xpath::NodeTest> xpath1_test(const PathStep& step);

/// Replaces the longest such start of each path.
void extract_scans(Program& program, CorpusFacts& facts);

/// Makes each condition that directly follows a loop over a scan a predicate of that scan, if it
/// can be one.
void push_conditions_into_scans(Program& program);

}  // namespace coppice::xquery
