// Writes what `explain` has found, as text for people or as JSON for programs. docs/queries.md
// shows the text, and docs/openapi.yaml lists the keys.
#pragma once

#include <string>

#include "coordinator/run/explained_plan.hpp"

namespace coppice::coordinator {

/// The whole text for a query in XPath 1.0.
std::string explanation_text(const ExplainedPlan& plan);

/// The lines on each rank's work and on what was shipped, which both languages' texts have.
std::string rank_lines(const ExplainedPlan::Actual& actual);

/// One object on one line.
std::string explanation_json(const ExplainedPlan& plan);

}  // namespace coppice::coordinator
