// What the XQuery planner asks about the stored documents. The coordinator answers from the
// catalog's summaries, and reads no data for it.
#pragma once

#include <algorithm>
#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// Whether no node of a path lies inside another, in any document.
inline bool is_always_disjoint(const xpath::Expr& path) {
  const auto stays_level = [](const xpath::Step& step) {
    return step.axis == Axis::child || step.axis == Axis::attribute || step.axis == Axis::self;
  };
  return std::ranges::all_of(path.steps, stays_level) || path.steps.back().axis == Axis::attribute;
}

class CorpusFacts {
 public:
  virtual ~CorpusFacts() = default;
  /// Whether the query covers exactly one document, which is then the root of any of its nodes.
  virtual bool covers_one_document() = 0;
  /// Whether the summary proves that no node of a path lies inside another.
  virtual bool is_disjoint(const Source& source, const xpath::Expr& path) = 0;
};

}  // namespace coppice::xquery
