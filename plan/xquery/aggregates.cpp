#include "plan/xquery/aggregates.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

using core::Aggregate;

bool is_aggregate_call(const Expr& expr) {
  return std::ranges::any_of(std::array{"fn:count", "fn:sum", "fn:avg", "fn:min", "fn:max"},
                             [&](const char* name) { return is_call(expr, name, 1); });
}

/// Adds to a `group by` the totals that a call needs of `input`, and replaces the call by what
/// finishes them.
void total_in_group(Expr& call, const Expr& input, Expr& group_by, Module& module) {
  const std::uint32_t offset = call.offset;
  const auto total = [&](Aggregate aggregate, std::string_view finish) {
    const VariableId variable = module.add_variable();
    group_by.as<core::GroupBy>().values.push_back({variable, aggregate});
    group_by.operands.push_back(input);
    group_by.operands.back().offset = offset;
    rename_variables(group_by.operands.back(), module);
    return make_call(finish, make_variable(variable, offset));
  };
  if (is_call(call, "fn:count", 1)) {
    call = std::move(total(Aggregate::count, "fn:sum").operands[0]);
  } else if (is_call(call, "fn:sum", 1)) {
    call = total(Aggregate::sum, "fn:sum");
  } else if (is_call(call, "fn:min", 1)) {
    call = total(Aggregate::min, "fn:min");
  } else if (is_call(call, "fn:max", 1)) {
    call = total(Aggregate::max, "fn:max");
  } else {
    const Expr count = std::move(total(Aggregate::count, "fn:sum").operands[0]);
    Expr mean = make_expr(offset, core::Calculate{Arithmetic::divide},
                          total(Aggregate::sum, "fn:sum"), count);
    call = make_expr(offset, core::If{}, count, std::move(mean), Expr());
  }
}

/// Whether it loops over something that may be too long to hold.
bool is_long_loop(const Expr& expr) {
  const auto is_long = [](const Expr& source) {
    return source.is<core::Scan>() || source.is<core::Range>();
  };
  if (!expr.is<core::Flwor>()) return is_long(expr);
  return is_long(expr.operands.back()) ||
         std::ranges::any_of(clauses_of(expr), [&](const Expr& clause) {
           return clause.is<core::For>() && is_long(clause.operands[0]);
         });
}

class AggregateFolder {
 public:
  explicit AggregateFolder(Program& program) : module_(&program.module), traits_(program) {}

  void visit(Expr& expr) {
    for (std::size_t i = 0; i < expr.operands.size(); ++i) {
      if (has_clauses(expr) && expr.operands[i].is<core::GroupBy>()) fold_uses_of_group(expr, i);
      visit(expr.operands[i]);
      if (has_clauses(expr)) traits_.bind(expr.operands[i]);
    }
    if (expr.operands.size() != 1 || !expr.is<core::CallBuiltin>()) return;
    if (const auto* scan = expr.operands[0].get_if<core::Scan>();
        scan != nullptr && is_call(expr, "fn:count", 1)) {
      expr = Expr(core::CountScan{scan->scan}, {}, expr.offset);
    } else if (is_aggregate_call(expr) && as_loop(expr.operands[0])) {
      fold_whole_loop(expr);
    } else if (is_call(expr, "fn:distinct-values", 1) && as_loop(expr.operands[0])) {
      group_distinct_values(expr);
    }
  }

 private:
  /// Makes an argument a FLWOR whose last clause is its long loop, if it has one.
  bool as_loop(Expr& argument) {
    const bool atomizes = argument.is<core::Atomize>();
    if (!is_long_loop(atomizes ? argument.operands[0] : argument)) return false;
    Expr flwor = std::move(atomizes ? argument.operands[0] : argument);
    if (!flwor.is<core::Flwor>()) flwor = make_flwor({}, std::move(flwor));
    if (is_long_loop(flwor.operands.back())) {
      const VariableId item = module_->add_variable();
      wrap(flwor.operands.back(), core::For{item});
      flwor.operands.push_back(make_variable(item, flwor.offset));
    }
    if (atomizes) wrap(flwor.operands.back(), core::Atomize{});
    argument = std::move(flwor);
    return true;
  }

  void fold_whole_loop(Expr& call) {
    Expr flwor = std::move(call.operands[0]);
    const Expr input = std::exchange(flwor.operands.back(), Expr(core::GroupBy{}, {}, call.offset));
    total_in_group(call, input, flwor.operands.back(), *module_);
    call = make_flwor(std::move(flwor.operands), std::move(call));
  }

  void group_distinct_values(Expr& call) {
    Expr flwor = std::move(call.operands[0]);
    const VariableId value = module_->add_variable();
    const VariableId key = module_->add_variable();
    wrap(flwor.operands.back(), core::For{value});
    flwor.operands.push_back(
        make_expr(call.offset, core::GroupBy{{{key}}}, make_variable(value, call.offset)));
    call = make_flwor(std::move(flwor.operands), make_variable(key, call.offset));
  }

  void fold_uses_of_group(Expr& flwor, std::size_t at) {
    Expr& group_by = flwor.operands[at];
    const core::GroupBy group = group_by.as<core::GroupBy>();
    for (std::size_t i = 0; i < group.values.size(); ++i) {
      if (group.values[i].aggregate != Aggregate::concatenate) continue;
      const VariableId members = group.values[i].variable;
      const Expr member = group_by.operands[group.keys.size() + i];
      const bool are_disjoint = has_disjoint_members(flwor, at, member);
      const auto fold = [&](Expr& call) {
        if (!is_aggregate_call(call) || !distributes(call.operands[0], members, are_disjoint) ||
            free_variables(call) != Variables{members}) {
          return;
        }
        Expr input = std::move(call.operands[0]);
        substitute(input, members, member, *module_);
        total_in_group(call, input, group_by, *module_);
      };
      for (Expr& later : std::span(flwor.operands).subspan(at + 1)) {
        rewrite_upward(later, fold);
        // Another `group by` would have to carry the new totals through.
        if (later.is<core::GroupBy>()) break;
      }
    }
  }

  /// Whether the tuples' values of `member` are distinct nodes in document order, with none inside
  /// another. A step from all of them is then the steps from each, one after another.
  bool has_disjoint_members(const Expr& flwor, std::size_t at, const Expr& member) {
    VariableId variable = kNoVariable;
    for (const Expr& clause : std::span(flwor.operands).first(at)) {
      if (clause.is<core::Let>() || clause.is<core::Where>()) continue;
      if (!clause.is<core::For>()) return false;
      const Expr& source = clause.operands[0];
      const Traits traits = traits_.of(source);
      if (variable != kNoVariable && traits.at_most_one) continue;
      if (!traits.disjoint || (variable != kNoVariable && !stays_beneath(source, variable))) {
        return false;
      }
      variable = clause.as<core::For>().item;
    }
    return stays_beneath(member, variable) && traits_.of(member).disjoint;
  }

  /// Whether its value for a sequence of `members` is its values for each, one after another.
  static bool distributes(const Expr& expr, VariableId members, bool are_disjoint) {
    if (expr.is<core::Atomize>()) return distributes(expr.operands[0], members, are_disjoint);
    if (const auto* required = expr.get_if<core::Require>()) {
      return required->type.allows_none && required->type.allows_many &&
             distributes(expr.operands[0], members, are_disjoint);
    }
    if (expr.is<core::Step>()) {
      const Expr* from = &expr;
      while (from->is<core::Step>()) from = from->operands.data();
      return are_disjoint && is_variable(*from, members) && stays_beneath(expr, members);
    }
    if (!expr.is<core::Flwor>()) return is_variable(expr, members);
    return is_plain_for(expr.operands[0]) && std::ranges::all_of(clauses_of(expr), is_streaming) &&
           distributes(expr.operands[0].operands[0], members, are_disjoint) &&
           !free_variables(std::span(expr.operands).subspan(1)).contains(members);
  }

  Module* module_;
  TraitFinder traits_;
};

}  // namespace

void fold_aggregates(Program& program) {
  AggregateFolder folder(program);
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) { folder.visit(body); });
}

}  // namespace coppice::xquery
