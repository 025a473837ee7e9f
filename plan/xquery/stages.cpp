#include "plan/xquery/stages.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

class StageSplitter {
 public:
  explicit StageSplitter(Program& program) : program_(&program) {}

  void visit(Expr& expr) {
    if (expr.is<core::Scan>() || (expr.is<core::Atomize>() && expr.operands[0].is<core::Scan>())) {
      const VariableId item = program_->module.add_variable();
      Expr& scan = unconverted(expr);
      Expr loop = make_for(item, std::exchange(scan, make_variable(item, scan.offset)));
      expr = make_flwor({std::move(loop)}, std::move(expr));
    }
    if (has_clauses(expr)) {
      number_on_rank_0(expr);
      if (is_plain_for(expr.operands[0]) && expr.operands[0].operands[0].is<core::Scan>() &&
          free_variables(expr).empty())
        split(expr);
    }
    for (Expr& operand : expr.operands) visit(operand);
  }

 private:
  /// Only rank 0 knows positions, so `for $x at $i` becomes `for $x count $i`.
  static void number_on_rank_0(Expr& flwor) {
    auto* loop = flwor.operands[0].get_if<core::For>();
    if (loop == nullptr || loop->position == kNoVariable || loop->size != kNoVariable ||
        loop->allows_empty || !flwor.operands[0].operands[0].is<core::Scan>()) {
      return;
    }
    const core::Count count{std::exchange(loop->position, kNoVariable)};
    flwor.operands.insert(flwor.operands.begin() + 1, Expr(count, {}, flwor.offset));
  }

  void split(Expr& flwor) {
    std::vector<Expr>& operands = flwor.operands;
    std::size_t cut = 0;
    while (cut + 1 < operands.size() && is_streaming(operands[cut])) ++cut;
    if (operands[cut].is<core::GroupBy>()) {
      split_group(flwor, cut);
    } else if (operands[cut].is<core::OrderBy>()) {
      split_sort(flwor, cut);
    } else if (cut + 1 == operands.size()) {
      compute_early(flwor, operands.size() - 1, cut);
    }
    Stage stage{operands[0].operands[0].as<core::Scan>().scan};
    stage.variables = live_at(flwor, cut);
    const auto end = operands.begin() + static_cast<long>(cut);
    stage.clauses.assign(std::make_move_iterator(operands.begin()), std::make_move_iterator(end));
    operands.erase(operands.begin() + 1, end);
    operands[0] =
        Expr(core::Receive{program_->stages.next_id(), stage.variables}, {}, flwor.offset);
    program_->stages.push_back(std::move(stage));
  }

  /// Has the workers compute an operand of the FLWOR, in a `let` before the cut.
  void compute_early(Expr& flwor, std::size_t operand, std::size_t& cut) {
    if (!flwor.operands[operand].is<core::Variable>())
      add_let(flwor, bind(flwor.operands[operand]), cut);
  }

  /// Replaces a value by a variable, and returns the `let` that binds it.
  Expr bind(Expr& value) {
    const VariableId variable = program_->module.add_variable();
    return make_let(variable, std::exchange(value, make_variable(variable, value.offset)));
  }

  static void add_let(Expr& flwor, Expr clause, std::size_t& cut) {
    flwor.operands.insert(flwor.operands.begin() + static_cast<long>(cut++), std::move(clause));
  }

  void split_group(Expr& flwor, std::size_t& cut) {
    Expr partial = flwor.operands[cut];
    auto& early = partial.as<core::GroupBy>();
    auto input = flwor.operands[cut].operands.begin();
    const auto pass_on = [&](VariableId& variable) {
      variable = program_->module.add_variable(program_->module.variable_names[variable]);
      *input = make_variable(variable, input->offset);
      ++input;
    };
    for (core::GroupKey& key : early.keys) pass_on(key.variable);
    for (core::GroupValue& value : early.values) pass_on(value.variable);
    for (core::GroupValue& value : flwor.operands[cut].as<core::GroupBy>().values) {
      if (value.aggregate == core::Aggregate::count) value.aggregate = core::Aggregate::add_counts;
    }
    add_let(flwor, std::move(partial), cut);
  }

  void split_sort(Expr& flwor, std::size_t& cut) {
    for (std::size_t key = 0; key < flwor.operands[cut].operands.size(); ++key) {
      add_let(flwor, bind(flwor.operands[cut].operands[key]), cut);
    }
    if (flwor.operands[cut].as<core::OrderBy>().most > 0) add_let(flwor, flwor.operands[cut], cut);
    // What follows the sort and does not depend on the order can be computed before it.
    while (flwor.operands[cut + 1].is<core::Let>()) {
      std::swap(flwor.operands[cut], flwor.operands[cut + 1]);
      ++cut;
    }
    if (cut + 2 == flwor.operands.size()) compute_early(flwor, cut + 1, cut);
  }

  Program* program_;
};

}  // namespace

void split_into_stages(Program& program) {
  StageSplitter splitter(program);
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) { splitter.visit(body); });
}

}  // namespace coppice::xquery
