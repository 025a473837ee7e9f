#include "plan/xquery/planner.hpp"

#include <algorithm>
#include <chrono>
#include "plan/xquery/aggregates.hpp"
#include "plan/xquery/demands.hpp"
#include "plan/xquery/expressions.hpp"
#include "plan/xquery/hoisting.hpp"
#include "plan/xquery/inlining.hpp"
#include "plan/xquery/paths.hpp"
#include "plan/xquery/scans.hpp"
#include "plan/xquery/simplification.hpp"
#include "plan/xquery/stages.hpp"
#include "plan/xquery/top_k.hpp"
#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

/// Makes each item an array of itself and its columns.
void add_columns(Program& program) {
  Module& module = program.module;
  if (module.columns.empty()) return;
  const core::Focus& focus = module.column_focus;
  std::vector<Expr> members = std::exchange(module.columns, {});
  for (Expr& column : members) wrap(column, core::Atomize{});
  members.insert(members.begin(), make_variable(focus.item, 0));
  wrap(module.body, core::For{focus.item, focus.position, focus.size});
  module.body = make_flwor({std::move(module.body)}, make_call("op:array", std::move(members), 0));
  program.has_columns = true;
}

void loop_over_documents(Module& module) {
  const VariableId root = module.add_variable();
  rewrite_upward(module.body, [&](Expr& expr) {
    if (expr.is<core::Roots>()) expr = make_variable(root, expr.offset);
  });
  module.body = make_flwor({make_for(root, Expr(core::Roots{}, {}, 0))}, std::move(module.body));
}

/// Tells each sort of a FLWOR which variables to keep.
void find_carried(Expr& flwor) {
  for (std::size_t at = 0; at + 1 < flwor.operands.size(); ++at) {
    if (auto* sort = flwor.operands[at].get_if<core::OrderBy>())
      sort->carried = live_at(flwor, at + 1);
  }
}

void finish_expression(Expr& body) {
  fuse_steps(body);
  rewrite_upward(body, [](Expr& expr) {
    if (has_clauses(expr)) find_carried(expr);
  });
}

/// A call of each function that the query makes an item of. A dynamic call may reach any of them.
std::vector<Expr> calls_of_items(Module& module) {
  std::vector<Expr> calls;
  for_each_body(module, [&](Expr& body, bool /*repeats*/) {
    rewrite_upward(body, [&](const Expr& expr) {
      if (const auto* closure = expr.get_if<core::MakeClosure>())
        calls.push_back(make_expr(0, core::CallFunction{closure->function}));
    });
  });
  return calls;
}

void finish_stage(Stage& stage, const Module& module, const std::vector<Expr>& dynamic_calls) {
  stage.clauses.emplace_back();
  Expr whole(core::Tabulate{stage.variables}, std::move(stage.clauses), 0);
  finish_expression(whole);
  stage.clauses = std::move(whole.operands);
  stage.clauses.pop_back();

  std::vector<Expr> roots = stage.clauses;
  std::vector<bool> functions;
  const auto calls_item = [](const Expr& expr) { return expr.is<core::CallItem>(); };
  if (std::ranges::any_of(roots, [&](const Expr& root) { return contains(root, calls_item); })) {
    roots.insert(roots.end(), dynamic_calls.begin(), dynamic_calls.end());
  }
  stage.globals = reachable_globals(module, roots, false, functions);
}

/// Has the workers write the answer, if rank 0 would only pass their items on.
void let_workers_write(Program& program) {
  const Expr& body = program.module.body;
  if (!body.is<core::Flwor>() || body.operands.size() != 2) return;
  const auto* receive = body.operands[0].get_if<core::Receive>();
  if (receive == nullptr || receive->variables.size() != 1) return;
  program.stages[receive->stage].writes = is_variable(body.operands[1], receive->variables[0]);
}

}  // namespace

void start_clock(Settings& settings) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  settings.now_microseconds = std::chrono::duration_cast<std::chrono::microseconds>(now).count();
  settings.random_seed = static_cast<std::uint64_t>(now.count());
}

std::string with_columns(std::string_view query, std::span<const std::string> columns) {
  std::string text{query};
  for (const std::string& column : columns) text.append("\n").append(column);
  return text;
}

Program plan_module(Module module, std::string text, const ProgramOptions& options) {
  Program program{std::move(module)};
  program.text = std::move(text);
  if (program.module.settings.now_microseconds == 0) start_clock(program.module.settings);
  inline_definitions(program.module);
  if (options.per_document) loop_over_documents(program.module);
  const Traits answer = TraitFinder(program).of(program.module.body);
  add_columns(program);
  drop_unused_definitions(program.module);
  simplify(program);
  normalize_paths(program, options.facts);
  if (options.facts != nullptr) extract_scans(program, *options.facts);
  lower_paths(program);
  simplify(program);
  push_conditions_into_scans(program);
  simplify(program);
  fold_aggregates(program);
  simplify(program);
  limit_sorts(program, options.limit);
  hoist_invariants(program);
  const std::vector<Expr> dynamic_calls = calls_of_items(program.module);
  split_into_stages(program);

  for_each_body(program.module, [](Expr& body, bool /*repeats*/) { finish_expression(body); });
  for (Stage& stage : program.stages) finish_stage(stage, program.module, dynamic_calls);
  if (!options.header_follows_items || answer.nodes || answer.atomic) let_workers_write(program);
  if (options.facts != nullptr) find_demands(program, options.answer);
  return program;
}

}  // namespace coppice::xquery
