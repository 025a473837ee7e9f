// What `explain` has to say about a query in either language, as plain data. explanation.hpp and
// xquery_explanation.hpp fill it in, and explanation_output.hpp writes it as text or as JSON.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/run/plan_run.hpp"
#include "plan/estimates.hpp"

namespace coppice::coordinator {

/// An operator, or a part of an XQuery, above its inputs.
struct PlanNode {
  std::string label;
  std::vector<PlanNode> children;
  std::optional<plan::OpId> id;  // of an operator
  std::size_t round = 0;         // in which it is shared; 0 for none
  bool is_repeated = false;      // it has inputs, and has appeared with them before
  std::optional<double> estimated;
  std::optional<worker::Measure> actual;
  std::map<transport::Rank, worker::Measure> by_rank;
};

/// The windows of one stream that went from one rank to another for one reason, or stayed.
struct WindowFlow {
  std::string stream;
  transport::Rank sender{};
  std::vector<RankFigures::Windows> joins;
  worker::WindowReport sum;  // of those, whose other members it shares
};

struct ExplainedPlan {
  /// The tasks that one rank is to get in the last and main job.
  struct Work {
    std::size_t segments = 0;
    std::size_t copied_segments = 0;
    std::size_t query_paths = 0;
  };
  /// What a measured run did in all.
  struct Actual {
    std::uint64_t items = 0;
    double seconds = 0;
    std::uint64_t shared_rows = 0;
    storage::ReadCounts reads;
    worker::TwigCounts twigs;
    FiguresByRank ranks;
    std::vector<WindowFlow> flows;
  };

  std::string language;
  std::string plan_class;
  std::string algorithm;
  bool needs_only_summary = false;
  std::map<transport::Rank, Work> work;
  std::optional<Actual> actual;
  PlanNode root;
  std::vector<PlanNode> columns;

  /// Adds a measured plan's ranks and windows to `actual`.
  void add_figures(const plan::Plan& plan, const Analysis& analysis);
};

/// The tree of the plan's result, and then one for each column. An operator with several users has
/// its inputs and figures only where it first appears. `analysis` may be null.
std::vector<PlanNode> operator_trees(const plan::Plan& plan,
                                     const plan::ByOp<plan::Estimate>& estimates,
                                     const Analysis* analysis);

}  // namespace coppice::coordinator
