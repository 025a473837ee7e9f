#include "plan/xquery/simplification.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/inlining.hpp"
#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

/// A value taller than this stays in its `let`, which bounds how tall substitution makes a tree.
constexpr std::size_t kTallestSubstituted = 64;
constexpr std::size_t kLargestCopied = 200;

struct Uses {
  std::size_t count = 0;
  bool repeated = false;
};

void count_uses(const Expr& expr, VariableId variable, std::size_t first, bool repeated,
                Uses& found) {
  if (is_variable(expr, variable)) {
    ++found.count;
    found.repeated = found.repeated || repeated;
  }
  for (std::size_t i = first; i < expr.operands.size(); ++i) {
    const Expr& operand = expr.operands[i];
    const bool repeats = repeated || (!has_clauses(expr) && repeats_operand(expr, i));
    count_uses(operand, variable, 0, repeats, found);
    repeated = repeated || (has_clauses(expr) && multiplies(operand));
  }
}

/// The uses of a variable after the clause that binds it.
Uses uses_after(const Expr& flwor, std::size_t clause, VariableId variable) {
  Uses found;
  if (variable != kNoVariable) count_uses(flwor, variable, clause + 1, false, found);
  return found;
}

/// Replaces one operand by several.
void splice(Expr& parent, std::size_t at, std::vector<Expr> operands) {
  const auto place = parent.operands.erase(parent.operands.begin() + static_cast<long>(at));
  parent.operands.insert(place, std::make_move_iterator(operands.begin()),
                         std::make_move_iterator(operands.end()));
}

bool is_streaming_flwor(const Expr& expr) {
  return expr.is<core::Flwor>() && std::ranges::all_of(clauses_of(expr), is_streaming);
}

class Simplifier {
 public:
  explicit Simplifier(Program& program) : module_(&program.module), traits_(program) {}

  void visit(Expr& expr, bool repeats) {
    if (expr.is<core::Flwor>()) return visit_flwor(expr, repeats);
    for (std::size_t i = 0; i < expr.operands.size(); ++i) {
      if (i == 1) traits_.bind(expr);
      visit(expr.operands[i], repeats || repeats_operand(expr, i));
    }
    if (is_idle(expr)) expr = std::move(expr.operands[0]);
  }

 private:
  /// Whether an expression gives its one operand unchanged.
  bool is_idle(const Expr& expr) {
    if (expr.is<core::Atomize>()) return traits_.of(expr.operands[0]).atomic;
    if (expr.is<core::Concatenate>()) return expr.operands.size() == 1;
    const auto* required = expr.get_if<core::Require>();
    if (required == nullptr) return false;
    const SequenceType& type = required->type;
    const Traits traits = traits_.of(expr.operands[0]);
    using Kind = SequenceType::Kind;
    const bool fits =
        type.kind == Kind::item || (type.kind == Kind::node && !type.node.kind && traits.nodes) ||
        (type.kind == Kind::atomic && type.atomic == Type::any_atomic && traits.atomic);
    return fits && (type.allows_none || traits.some) && (type.allows_many || traits.at_most_one);
  }

  void visit_flwor(Expr& flwor, bool repeats) {
    // Operands before `visited` have been simplified, though a rewrite may have moved them.
    std::size_t visited = 0;
    for (std::size_t at = 0; at + 1 < flwor.operands.size();) {
      if (at >= visited) {
        visit(flwor.operands[at], repeats);
        visited = at + 1;
      }
      const std::size_t before = flwor.operands.size();
      const bool changed = rewrite_clause(flwor, at, repeats);
      visited = visited + flwor.operands.size() - before;
      if (changed) continue;
      traits_.bind(flwor.operands[at]);
      repeats = repeats || multiplies(flwor.operands[at]);
      ++at;
    }
    visit(flwor.operands.back(), repeats);
    if (is_streaming_flwor(flwor.operands.back())) {
      splice(flwor, flwor.operands.size() - 1, std::move(flwor.operands.back().operands));
    }
    advance_conditions(flwor);
    drop_last_loop(flwor);
    if (flwor.operands.size() == 1) flwor = std::move(flwor.operands[0]);
  }

  /// Returns whether the clause has been replaced, by any number of others.
  bool rewrite_clause(Expr& flwor, std::size_t at, bool repeats) {
    Expr& clause = flwor.operands[at];
    if (clause.is<core::Let>()) return rewrite_let(flwor, at, repeats);
    if (clause.is<core::For>()) return rewrite_for(flwor, at);
    if (clause.is<core::GroupBy>()) drop_unused_values(flwor, at);
    if (!clause.is<core::Where>() || !clause.operands[0].is<core::And>()) return false;
    std::vector<Expr> conditions = std::move(clause.operands[0].operands);
    for (Expr& condition : conditions) wrap(condition, core::Where{});
    splice(flwor, at, std::move(conditions));
    return true;
  }

  bool rewrite_let(Expr& flwor, std::size_t at, bool repeats) {
    const VariableId variable = flwor.operands[at].as<core::Let>().variable;
    Expr& value = flwor.operands[at].operands[0];
    const Uses found = uses_after(flwor, at, variable);
    const bool is_short = height_of(value) <= kTallestSubstituted;
    const bool is_free = (value.operands.empty() && !value.is<core::Construct>() &&
                          !value.is<core::CallFunction>()) ||
                         (is_stored_path(value) && size_of(value) <= kLargestCopied &&
                          free_variables(value).empty());
    if (found.count > 0 && !is_free && (!is_short || found.count > 1 || found.repeated)) {
      if (!free_variables(value).empty() || (repeats && traits_.constructs(value))) return false;
      move_to_global(value, *module_);
    }
    const Expr taken = std::move(value);
    splice(flwor, at, {});
    for (Expr& later : std::span(flwor.operands).subspan(at)) {
      if (found.count > 0) substitute(later, variable, taken, *module_);
    }
    return true;
  }

  bool rewrite_for(Expr& flwor, std::size_t at) {
    Expr& clause = flwor.operands[at];
    auto& loop = clause.as<core::For>();
    for (VariableId* variable : {&loop.position, &loop.size}) {
      if (uses_after(flwor, at, *variable).count == 0) *variable = kNoVariable;
    }
    if (!is_plain_for(clause)) return false;
    const VariableId item = loop.item;
    Expr& source = clause.operands[0];
    if (const Traits traits = traits_.of(source); traits.single() && traits.never_fails) {
      clause.kind = core::Let{item};
      return true;
    }
    if (!source.is<core::Flwor>() || (at > 0 && !is_streaming_flwor(source))) return false;
    std::vector<Expr> inner = std::move(source.operands);
    wrap(inner.back(), core::For{item});
    splice(flwor, at, std::move(inner));
    return true;
  }

  static void drop_unused_values(Expr& flwor, std::size_t at) {
    Expr& clause = flwor.operands[at];
    auto& group = clause.as<core::GroupBy>();
    for (auto i = static_cast<long>(group.values.size()); i-- > 0;) {
      if (uses_after(flwor, at, group.values[i].variable).count > 0) continue;
      group.values.erase(group.values.begin() + i);
      clause.operands.erase(clause.operands.begin() + static_cast<long>(group.keys.size()) + i);
    }
  }

  /// Moves each condition before the `let`s that it does not use. If it cannot fail, it also passes
  /// the loops that it does not use and that cannot fail either.
  void advance_conditions(Expr& flwor) {
    std::vector<Expr>& clauses = flwor.operands;
    for (std::size_t at = 1; at + 1 < clauses.size(); ++at) {
      if (!clauses[at].is<core::Where>()) continue;
      const Variables used = free_variables(clauses[at]);
      const bool is_safe = traits_.is_safe_condition(clauses[at].operands[0]);
      std::size_t place = at;
      for (std::size_t before = at; before-- > 0;) {
        const Expr& other = clauses[before];
        const auto is_used = [&](VariableId id) { return used.contains(id); };
        if (std::ranges::any_of(bound_by(other), is_used)) break;
        if (other.is<core::Where>()) {
          if (!is_safe || !traits_.is_safe_condition(other.operands[0])) break;
          continue;
        }
        const bool passes =
            other.is<core::Let>() ||
            (is_safe && other.is<core::For>() &&
             (other.operands[0].is<core::Scan>() || traits_.of(other.operands[0]).never_fails));
        if (!passes) break;
        place = before;
      }
      const auto first = clauses.begin();
      std::rotate(first + static_cast<long>(place), first + static_cast<long>(at),
                  first + static_cast<long>(at) + 1);
    }
  }

  /// `for $x in E return $x` is `E`.
  static void drop_last_loop(Expr& flwor) {
    if (flwor.operands.size() < 2) return;
    Expr& last = flwor.operands[flwor.operands.size() - 2];
    if (!is_plain_for(last) || !is_variable(flwor.operands.back(), last.as<core::For>().item))
      return;
    last = std::move(last.operands[0]);
    flwor.operands.pop_back();
  }

  Module* module_;
  TraitFinder traits_;
};

}  // namespace

void simplify(Program& program) {
  Simplifier simplifier(program);
  for_each_body(program.module, [&](Expr& body, bool repeats) { simplifier.visit(body, repeats); });
}

}  // namespace coppice::xquery
