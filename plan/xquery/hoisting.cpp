#include "plan/xquery/hoisting.hpp"

#include <algorithm>
#include <map>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/joins.hpp"
#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

/// A variable's *depth* says how often it changes. Each loop is deeper by 2 than the one around it,
/// which leaves room for a node's ancestors, since they change less often than the node.
using Depth = std::size_t;
constexpr Depth kLoopDepth = 2;

/// The variable from which an expression only climbs, or `kNoVariable`.
VariableId climbs_from(const Expr& expr) {
  const auto* step = expr.get_if<core::Step>();
  const bool climbs = step != nullptr
                          ? step->axis == Axis::parent || step->axis == Axis::ancestor
                          : is_call(expr, "op:document-root", 1) || is_call(expr, "fn:root", 1);
  if (!climbs) return kNoVariable;
  const auto* variable = expr.operands[0].get_if<core::Variable>();
  return variable != nullptr ? variable->id : climbs_from(expr.operands[0]);
}

/// Literals are constant columns, so what is computed from them alone is cheap already.
bool is_worth_hoisting(const Expr& expr) {
  if (expr.is<core::Variable>() || expr.is<core::Global>() || expr.is<core::Memoize>())
    return false;
  return contains(expr, [](const Expr& inner) {
    return inner.is<core::Variable>() || inner.is<core::Global>() || inner.is<core::Scan>() ||
           inner.is<core::CountScan>() || inner.is<core::Roots>() || inner.is<core::Documents>() ||
           inner.is<core::Range>() || inner.is<core::CallFunction>();
  });
}

class Hoister {
 public:
  explicit Hoister(Program& program) : module_(&program.module), traits_(program) {}

  void visit(Expr& expr, Depth depth) {
    if (depth > 0 && is_worth_hoisting(expr)) {
      const Depth own = depth_of(expr, {});
      if (own < depth && (expr.is<core::Tabulate>() || !traits_.constructs(expr))) {
        return hoist(expr, own);
      }
    }
    visit_operands(expr, depth);
  }

 private:
  void hoist(Expr& expr, Depth own) {
    visit_operands(expr, own);
    const Variables variables = free_variables(expr);
    if (variables.empty()) return move_to_global(expr, *module_);
    wrap(expr, core::Memoize{{variables.begin(), variables.end()}});
  }

  /// A function's parameters are the variables that no clause binds.
  Depth depth_of(const Expr& expr, const Variables& ignored) const {
    Depth depth = 0;
    for (const VariableId id : free_variables(expr)) {
      if (ignored.contains(id)) continue;
      const auto known = depths_.find(id);
      depth = std::max(depth, known == depths_.end() ? kLoopDepth : known->second);
    }
    return depth;
  }

  void visit_operands(Expr& expr, Depth depth) {
    if (has_clauses(expr)) return visit_clauses(expr, depth);
    const Depth inner = depth + kLoopDepth;
    for (const VariableId id : bound_by(expr)) depths_[id] = inner;
    for (std::size_t i = 0; i < expr.operands.size(); ++i) {
      const bool is_handler = expr.is<core::Try>() && i > 0;
      visit(expr.operands[i], is_handler || repeats_operand(expr, i) ? inner : depth);
    }
  }

  void visit_clauses(Expr& flwor, Depth depth) {
    for (std::size_t at = 0; at + 1 < flwor.operands.size(); ++at) {
      if (depth > 0 && flwor.operands[at].is<core::For>()) try_join(flwor, at, depth);
      Expr& clause = flwor.operands[at];
      if (clause.is<core::Join>()) {
        hoist(clause.operands[0], depth_of(clause.operands[0], {}));
        visit(clause.operands[1], depth);
      } else if (clause.is<core::For>() && clause.operands[0].is<core::Range>()) {
        visit_operands(clause.operands[0], depth);  // a loop counts through a range as it goes
      } else {
        visit_operands(clause, depth);
      }
      traits_.bind(clause);
      if (multiplies(clause) || clause.is<core::GroupBy>()) depth += kLoopDepth;
      // A variable with a stable value is stable itself, unless it holds new nodes each time.
      const bool is_stable = clause.is<core::Let>() && !traits_.constructs(clause.operands[0]);
      for (const VariableId id : bound_by(clause)) {
        if (clause.is<core::Let>() && anchors_.contains(id)) {
          depths_[id] = depth - 1;
        } else {
          depths_[id] = std::max<Depth>(is_stable ? depth_of(clause, {}) : depth, 1);
        }
      }
      if (const auto* loop = clause.get_if<core::For>()) add_anchors(flwor, at, loop->item);
    }
    visit(flwor.operands.back(), depth);
  }

  void try_join(Expr& flwor, std::size_t at, Depth depth) {
    const Expr& source = flwor.operands[at].operands[0];
    const Variables from = free_variables(source);
    const auto is_parameter = [&](VariableId id) { return !depths_.contains(id); };
    if (const Depth own_depth = depth_of(source, {}); own_depth < depth) {
      // The probe may come from any loop that changes more often than the table does.
      Depth least_probe = depth;
      const IsStable is_stable = [&](const Expr& expr, const Variables& own) {
        return depth_of(expr, own) < least_probe;
      };
      while (least_probe > own_depth && !make_join(flwor, at, traits_, is_stable)) --least_probe;
    } else if (source.is<core::Variable>() && std::ranges::all_of(from, is_parameter)) {
      // A recursive function mostly passes the sequence that it searches on unchanged.
      make_join(flwor, at, traits_, [&](const Expr& expr, const Variables& own) {
        return std::ranges::all_of(free_variables(expr), [&](VariableId id) {
          return own.contains(id) || from.contains(id);
        });
      });
    }
  }

  /// Binds each ancestor of a loop's node from which a path goes down again. What is computed from
  /// there is then computed once for each ancestor.
  void add_anchors(Expr& flwor, std::size_t at, VariableId item) {
    std::vector<Expr> lets;
    const auto anchor = [&](Expr& expr) {
      const auto* step = expr.get_if<core::Step>();
      if (step == nullptr || !goes_down(step->axis) || step->axis == Axis::attribute ||
          climbs_from(expr.operands[0]) != item) {
        return;
      }
      const VariableId variable = module_->add_variable();
      anchors_.insert(variable);
      lets.push_back(make_let(
          variable, std::exchange(expr.operands[0], make_variable(variable, expr.offset))));
    };
    for (Expr& later : std::span(flwor.operands).subspan(at + 1)) rewrite_upward(later, anchor);
    flwor.operands.insert(flwor.operands.begin() + static_cast<long>(at) + 1,
                          std::make_move_iterator(lets.begin()),
                          std::make_move_iterator(lets.end()));
  }

  Module* module_;
  TraitFinder traits_;
  std::map<VariableId, Depth> depths_;
  Variables anchors_;
};

}  // namespace

void hoist_invariants(Program& program) {
  Hoister hoister(program);
  for_each_body(program.module,
                [&](Expr& body, bool repeats) { hoister.visit(body, repeats ? kLoopDepth : 0); });
}

}  // namespace coppice::xquery
