#include "plan/xquery/joins.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"

namespace coppice::xquery {
namespace {

enum class Role : std::uint8_t {
  table,   // it goes into the table
  before,  // a `let` of the outside alone, which goes before the join
  guard,   // a condition on the outside alone, without which there is no probe
  after,
};

/// Sorts the clauses after a `for` by where they go, up to the comparison that joins.
class JoinFinder {
 public:
  JoinFinder(Expr& flwor, std::size_t at, TraitFinder& traits, const IsStable& is_stable)
      : flwor_(&flwor), at_(at), traits_(&traits), is_stable_(&is_stable) {}

  /// With `equality`, only `=` and `eq` join.
  bool find(bool equality) {
    roles_.clear();
    own_.clear();
    mixed_.clear();
    take(flwor_->operands[at_], Role::table, own_);
    bool is_prefix = true;  // no condition has been passed over
    for (const Expr& clause : clauses_of(*flwor_).subspan(at_ + 1)) {
      if (!clause.is<core::Let>() && !clause.is<core::Where>() && !clause.is<core::For>()) break;
      const Expr& operand = clause.operands[0];
      if (clause.is<core::Where>() && joins(operand, equality)) return true;
      const bool is_outside = !uses_any(operand, own_) && !uses_any(operand, mixed_);
      const bool is_safe = clause.is<core::Where>() && traits_->is_safe_condition(operand);
      if (belongs_to_table(operand) && (is_prefix || is_safe || clause.is<core::Let>())) {
        take(clause, Role::table, own_);
      } else if (clause.is<core::Let>() && is_outside && !traits_->constructs(operand)) {
        traits_->bind(clause);
        roles_.push_back(Role::before);
      } else if (clause.is<core::Let>()) {
        take(clause, Role::after, mixed_);
      } else if (clause.is<core::Where>() && (is_outside || is_safe)) {
        roles_.push_back(is_outside ? Role::guard : Role::after);
        is_prefix = false;
      } else {
        break;
      }
    }
    return false;
  }

  void rewrite() {
    std::vector<Expr>& clauses = flwor_->operands;
    const auto first = clauses.begin() + static_cast<long>(at_);
    const auto last = first + static_cast<long>(roles_.size());
    Expr comparison = std::move(last->operands[0]);
    core::Compare condition = comparison.as<core::Compare>();
    if (key_side_ == 1) condition.comparison = mirrored(condition.comparison);
    Expr probe = std::move(comparison.operands[1 - key_side_]);

    std::array<std::vector<Expr>, 4> by_role;
    for (std::size_t i = 0; i < roles_.size(); ++i) {
      by_role.at(static_cast<std::size_t>(roles_[i]))
          .push_back(std::move(first[static_cast<long>(i)]));
    }
    auto& [table, before, guards, after] = by_role;
    std::ranges::reverse(guards);
    for (Expr& guard : guards) {
      probe = make_expr(guard.offset, core::If{}, std::move(guard.operands[0]), std::move(probe),
                        Expr());
    }
    after.insert(after.end(), std::make_move_iterator(last + 1),
                 std::make_move_iterator(clauses.end()));
    std::vector<VariableId> variables;
    std::ranges::set_intersection(own_, free_variables(after), std::back_inserter(variables));
    if (const auto* outer = flwor_->get_if<core::Tabulate>()) {
      for (const VariableId id : outer->variables) {
        if (own_.contains(id) && !std::ranges::count(variables, id)) variables.push_back(id);
      }
    }
    table.push_back(std::move(comparison.operands[key_side_]));
    Expr tabulate(core::Tabulate{variables}, std::move(table), comparison.offset);

    clauses.erase(first, clauses.end());
    std::ranges::move(before, std::back_inserter(clauses));
    clauses.push_back(make_expr(comparison.offset, core::Join{variables, condition},
                                std::move(tabulate), std::move(probe)));
    std::ranges::move(after, std::back_inserter(clauses));
  }

 private:
  void take(const Expr& clause, Role role, Variables& variables) {
    traits_->bind(clause);
    roles_.push_back(role);
    for (const VariableId id : bound_by(clause)) variables.insert(id);
  }

  bool belongs_to_table(const Expr& expr) {
    return uses_any(expr, own_) && !uses_any(expr, mixed_) && (*is_stable_)(expr, own_) &&
           !traits_->constructs(expr);
  }

  bool joins(const Expr& condition, bool equality) {
    const auto* compare = condition.get_if<core::Compare>();
    if (compare == nullptr || compare->comparison == Comparison::not_equal ||
        (equality && compare->comparison != Comparison::equal)) {
      return false;
    }
    for (key_side_ = 0; key_side_ < 2; ++key_side_) {
      const Expr& probe = condition.operands[1 - key_side_];
      if (belongs_to_table(condition.operands[key_side_]) && !uses_any(probe, own_) &&
          !uses_any(probe, mixed_) && !(*is_stable_)(probe, {})) {
        return true;
      }
    }
    return false;
  }

  Expr* flwor_;
  std::size_t at_;
  TraitFinder* traits_;
  const IsStable* is_stable_;
  std::vector<Role> roles_;  // from the `for` on
  Variables own_;            // of the table
  Variables mixed_;          // they depend on both sides
  std::size_t key_side_ = 0;
};

}  // namespace

bool make_join(Expr& flwor, std::size_t at, TraitFinder& traits, const IsStable& is_stable) {
  const Expr& clause = flwor.operands[at];
  if (clause.as<core::For>().allows_empty || traits.constructs(clause.operands[0])) return false;
  JoinFinder finder(flwor, at, traits, is_stable);
  if (!finder.find(true) && !finder.find(false)) return false;
  finder.rewrite();
  return true;
}

}  // namespace coppice::xquery
