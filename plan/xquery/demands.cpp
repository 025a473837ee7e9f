#include "plan/xquery/demands.hpp"

#include <map>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/variables.hpp"
#include "xpath/xquery/library/builtins.hpp"

namespace coppice::xquery {
namespace {

/// A recursive function would deepen its demands without end, and each pass adds a level.
constexpr int kDemandPasses = 3;
constexpr std::size_t kLargestDemand = 256;

std::size_t count_branches(const Demand& demand) {
  std::size_t count = demand.branches.size();
  for (const Demand::Branch& branch : demand.branches) count += count_branches(branch.demand);
  return count;
}

void add_bounded(Demand& to, const Demand& more) {
  if (&to != &more && count_branches(to) + count_branches(more) <= kLargestDemand) to.add(more);
}

/// What a builtin needs of the nodes among its arguments. Names and order always travel.
Demand demand_of_builtin(BuiltinId id, const Demand& result) {
  const std::string_view name = builtin_name(id);
  if (name == "fn:string" || name == "fn:number") return {.value = true};
  if (name == "fn:base-uri" || name == "fn:document-uri") return {.document = true};
  if (name == "fn:serialize") return {.copy = true};
  const std::string_view signature = builtin(id).signature;
  return signature.substr(signature.rfind(") as ")).starts_with(") as xs:") ? Demand() : result;
}

class DemandFinder {
 public:
  explicit DemandFinder(Program& program) : program_(&program) {}

  void find(const Demand& answer) {
    const Module& module = program_->module;
    program_->global_demands.resize(module.globals.size());
    for (int pass = 0; pass < kDemandPasses; ++pass) {
      visit(module.body, answer);
      for (const FunctionId id : module.functions.ids()) {
        visit(module.functions[id].body, Demand(results_[id]));
      }
      // A hoisted global mostly comes after those that it uses.
      for (std::size_t i = module.globals.size(); i-- > 0;) {
        const auto id = static_cast<GlobalId>(i);
        visit(module.globals[id], Demand(program_->global_demands[id]));
      }
    }
    program_->variable_demands = std::move(variables_);
  }

 private:
  void visit(const Expr& expr, const Demand& demand) {
    if (const auto* variable = expr.get_if<core::Variable>()) {
      add_bounded(variables_[variable->id], demand);
    } else if (const auto* global = expr.get_if<core::Global>()) {
      add_bounded(program_->global_demands[global->id], demand);
    } else if (const auto* path = expr.get_if<core::Descend>()) {
      visit(expr.operands[0], {.branches = {{*path, path->atomizes ? Demand() : demand}}});
    } else if (has_clauses(expr)) {
      const auto* table = expr.get_if<core::Tabulate>();
      const std::vector<VariableId> kept =
          table != nullptr ? table->variables : std::vector<VariableId>();
      const std::vector<Demand> after = demands_of(kept);
      visit(expr.operands.back(), table != nullptr ? Demand() : demand);
      visit_clauses(clauses_of(expr));
      restore(kept, after);
    } else if (const auto* call = expr.get_if<core::CallFunction>()) {
      add_bounded(results_[call->function], demand);
      visit_bindings(expr.operands, program_->module.functions[call->function].parameters);
    } else if (const auto* closure = expr.get_if<core::MakeClosure>()) {
      add_bounded(results_[closure->function], demand);
      visit_bindings(expr.operands, program_->module.functions[closure->function].captures);
    } else if (const auto* fold = expr.get_if<core::Fold>()) {
      visit(expr.operands[2], demand);
      visit(expr.operands[1], demand);
      visit_bindings(std::span(expr.operands).first(1), {&fold->item, 1});
    } else {
      const Demand inner = of_operands(expr, demand);
      for (std::size_t i = 0; i < expr.operands.size(); ++i) {
        visit(expr.operands[i], expr.is<core::If>() && i == 0 ? Demand() : inner);
      }
    }
  }

  static Demand of_operands(const Expr& expr, const Demand& demand) {
    if (expr.is<core::Atomize>() || expr.is<core::CallItem>()) return {.value = true};
    if (expr.is<core::Construct>()) return {.copy = true};
    if (const auto* call = expr.get_if<core::CallBuiltin>()) {
      return demand_of_builtin(call->builtin, demand);
    }
    const bool passes_on = expr.is<core::Concatenate>() || expr.is<core::If>() ||
                           expr.is<core::Require>() || expr.is<core::Try>() ||
                           expr.is<core::DocumentOrder>() || expr.is<core::Memoize>();
    return passes_on ? demand : Demand();
  }

  void visit_bindings(std::span<const Expr> values, std::span<const VariableId> variables) {
    for (std::size_t i = 0; i < values.size(); ++i)
      visit(values[i], Demand(variables_[variables[i]]));
  }

  std::vector<Demand> demands_of(const std::vector<VariableId>& variables) {
    std::vector<Demand> demands;
    demands.reserve(variables.size());
    for (const VariableId id : variables) demands.push_back(variables_[id]);
    return demands;
  }

  /// Forgets what is asked of some variables before they travel.
  void restore(const std::vector<VariableId>& variables, const std::vector<Demand>& demands) {
    for (std::size_t i = 0; i < variables.size(); ++i) variables_[variables[i]] = demands[i];
  }

  void visit_clauses(std::span<const Expr> clauses) {
    for (std::size_t at = clauses.size(); at-- > 0;) visit_clause(clauses[at]);
  }

  void visit_clause(const Expr& clause) {
    if (const auto* loop = clause.get_if<core::For>()) {
      visit_bindings(clause.operands, {&loop->item, 1});
    } else if (const auto* let = clause.get_if<core::Let>()) {
      visit_bindings(clause.operands, {&let->variable, 1});
    } else if (const auto* receive = clause.get_if<core::Receive>()) {
      Stage& stage = program_->stages[receive->stage];
      stage.demands = demands_of(stage.variables);
      visit_clauses(stage.clauses);
      restore(stage.variables, stage.demands);
    } else if (const auto* join = clause.get_if<core::Join>()) {
      Demand all;
      for (const VariableId id : join->variables) add_bounded(all, variables_[id]);
      visit(clause.operands[0], all);
      visit(clause.operands[1], {});
    } else if (const auto* group = clause.get_if<core::GroupBy>()) {
      std::vector<VariableId> variables(group->keys.size(), kNoVariable);
      for (const core::GroupValue& value : group->values) {
        variables.push_back(value.aggregate == core::Aggregate::concatenate ? value.variable
                                                                            : kNoVariable);
      }
      visit_bindings(clause.operands, variables);
    } else if (const auto* window = clause.get_if<core::Window>()) {
      for (const Expr& condition : std::span(clause.operands).subspan(1)) visit(condition, {});
      for (const VariableId id : bound_by(clause)) {
        if (id != window->window) add_bounded(variables_[window->window], variables_[id]);
      }
      visit_bindings(std::span(clause.operands).first(1), {&window->window, 1});
    } else {
      for (const Expr& operand : clause.operands) visit(operand, {});
    }
  }

  Program* program_;
  std::map<VariableId, Demand> variables_;
  std::map<FunctionId, Demand> results_;
};

}  // namespace

void find_demands(Program& program, const Demand& answer) { DemandFinder(program).find(answer); }

}  // namespace coppice::xquery
