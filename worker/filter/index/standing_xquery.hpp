// A subscription in XQuery. Its scans go into the shared automaton, which finds the excerpts that
// they need, and match/xquery_answers.hpp runs the rest of its program on those.
#pragma once

#include <map>
#include <span>
#include <string>

#include "plan/xquery/program.hpp"
#include "worker/eval/query_state.hpp"
#include "worker/filter/index/nfa.hpp"
#include "xpath/parser.hpp"

namespace coppice::worker::filter {

struct StandingXQuery {
  struct Scan {
    explicit Scan(plan::Plan its_plan) : plan(std::move(its_plan)) {}
    plan::Plan plan;
    QueryState state{plan, {}};
  };

  /// Throws `bad_query`.
  StandingXQuery(std::string_view text, const xpath::Bindings& bindings,
                 std::span<const std::string> columns);

  /// The path that the whole query is, if it is one that XPath 1.0 has too; else null.
  const xpath::Expr* plain_path() const;
  /// Whether each excerpt's items can leave before the next is read.
  bool streams() const;
  /// As `excerpt_paths` gives them.
  std::vector<Path> excerpt_paths() const;

  xquery::Program program;
  std::map<xquery::ScanId, Scan> scans;  // those that the program uses
};

}  // namespace coppice::worker::filter
