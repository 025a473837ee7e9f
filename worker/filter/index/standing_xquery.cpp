#include "worker/filter/index/standing_xquery.hpp"

#include <algorithm>

#include "plan/planner.hpp"
#include "plan/xquery/expressions.hpp"
#include "plan/xquery/planner.hpp"
#include "worker/filter/index/locality.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/syntax/parser.hpp"

namespace coppice::worker::filter {
namespace {

namespace core = xquery::core;

/// A subscription sees one document at a time, of which nothing is known beforehand.
class UnseenDocument final : public xquery::CorpusFacts {
 public:
  bool covers_one_document() override { return true; }
  bool is_disjoint(const xquery::Source& /*source*/, const xpath::Expr& path) override {
    return xquery::is_always_disjoint(path);
  }
};

bool any_expression(const xquery::Program& program,
                    const std::function<bool(const xquery::Expr&)>& test) {
  const auto holds = [&](const xquery::Expr& expr) { return contains(expr, test); };
  const xquery::Module& module = program.module;
  return holds(module.body) || std::ranges::any_of(module.globals, holds) ||
         std::ranges::any_of(module.functions, holds, &xquery::Function::body) ||
         std::ranges::any_of(program.stages, [&](const xquery::Stage& stage) {
           return std::ranges::any_of(stage.clauses, holds);
         });
}

/// Whether an expression can reach a node that does not lie beneath its own.
bool leaves_subtree(const xquery::Expr& expr) {
  if (const auto* step = expr.get_if<core::Step>()) return step->axis != Axis::self;
  const auto* call = expr.get_if<core::CallBuiltin>();
  constexpr std::array<std::string_view, 9> kClimbing = {
      "fn:root",        "op:document-root", "fn:path",
      "fn:id",          "fn:idref",         "fn:element-with-id",
      "fn:generate-id", "fn:innermost",     "fn:outermost"};
  return call != nullptr && std::ranges::count(kClimbing, builtin_name(call->builtin)) > 0;
}

}  // namespace

StandingXQuery::StandingXQuery(std::string_view text, const xpath::Bindings& bindings,
                               std::span<const std::string> columns) {
  UnseenDocument facts;
  program = plan_module(xquery::parse_module(text, bindings, columns),
                        xquery::with_columns(text, columns), {&facts});
  any_expression(program, [&](const xquery::Expr& expr) {
    const auto* scan = expr.get_if<core::Scan>();
    const auto* counted = expr.get_if<core::CountScan>();
    if (scan == nullptr && counted == nullptr) return false;
    const xquery::ScanId id = scan != nullptr ? scan->scan : counted->scan;
    if (program.scans[id].source.kind != xquery::Source::Kind::covered) {
      throw Error(ErrorCode::bad_query,
                  "FODC0002: a standing query sees only the document in hand, so it has no doc() "
                  "or collection('name')",
                  "Start the path at /, or use `coppice query` on stored documents.");
    }
    const plan::PlanOptions options{.algorithm = plan::Algorithm::steps, .per_document = true};
    scans.try_emplace(id, plan::make_plan(program.scans[id].path, options, plan::Outline(), {}));
    return false;
  });
}

const xpath::Expr* StandingXQuery::plain_path() const {
  if (!streams()) return nullptr;
  const xquery::Stage& stage = program.stages.front();
  return stage.clauses.size() == 1 && !program.has_columns ? &program.scans[stage.scan].path
                                                           : nullptr;
}

bool StandingXQuery::streams() const {
  return scans.size() == 1 && program.stages.size() == 1 && program.stages.front().writes &&
         !any_expression(program, &xquery::Expr::is<core::CountScan>);
}

std::vector<Path> StandingXQuery::excerpt_paths() const {
  if (any_expression(program, leaves_subtree)) return std::vector<Path>(1);
  std::vector<Path> paths;
  const xpath::Expr whole_subtree;
  for (const auto& [id, scan] : scans) {
    for (Path& path : filter::excerpt_paths(program.scans[id].path, {&whole_subtree, 1}))
      paths.push_back(std::move(path));
  }
  return paths;
}

}  // namespace coppice::worker::filter
