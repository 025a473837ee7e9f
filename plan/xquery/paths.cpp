#include "plan/xquery/paths.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/traits.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

bool is_any_descendant_or_self(const Expr& expr) {
  const auto* step = expr.get_if<core::Step>();
  return step != nullptr && step->axis == Axis::descendant_or_self && !step->test.kind;
}

bool uses_position(const Expr& expr, const core::Focus& focus) {
  return uses_any(expr, {focus.position, focus.size});
}

/// Visits the operands first, with the traits of their variables known.
template <typename Rewrite>
void rewrite_with_traits(Expr& expr, TraitFinder& traits, const Rewrite& rewrite) {
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    if (i == 1 && !has_clauses(expr) && !expr.is<core::GroupBy>()) traits.bind(expr);
    rewrite_with_traits(expr.operands[i], traits, rewrite);
    if (has_clauses(expr) && i + 1 < expr.operands.size()) traits.bind(expr.operands[i]);
  }
  rewrite(expr);
}

class Normalizer {
 public:
  Normalizer(TraitFinder& traits, CorpusFacts* facts) : traits_(&traits), facts_(facts) {}

  void operator()(Expr& expr) const {
    if (expr.is<core::Step>()) join_with_descendant(expr);
    if (const auto* path = expr.get_if<core::Path>()) {
      if (ignores_positions(expr.operands[1], path->focus.item)) {
        Expr right = std::move(expr.operands[1]);
        start_from(right, std::move(expr.operands[0]));
        expr = std::move(right);
      }
    }
    if (facts_ != nullptr && is_call(expr, "op:document-root", 1)) {
      const Traits from = traits_->of(expr.operands[0]);
      if (from.covered && from.single() && from.never_fails && facts_->covers_one_document()) {
        expr = Expr(core::Roots{}, {}, expr.offset);
      }
    }
  }

 private:
  static void join_with_descendant(Expr& expr) {
    auto& step = expr.as<core::Step>();
    if (step.axis != Axis::child || !is_any_descendant_or_self(expr.operands[0])) return;
    step.axis = Axis::descendant;
    step.from_context_item = expr.operands[0].as<core::Step>().from_context_item;
    expr.operands[0] = std::move(expr.operands[0].operands[0]);
  }

  /// Whether it is a step from `context`, under predicates that cannot be positions.
  bool ignores_positions(const Expr& expr, VariableId context) const {
    if (expr.is<core::Step>()) return is_variable(expr.operands[0], context);
    const auto* filter = expr.get_if<core::Filter>();
    if (filter == nullptr || uses_position(expr.operands[1], filter->focus) ||
        uses(expr.operands[1], context)) {
      return false;
    }
    const Traits predicate = traits_->of(expr.operands[1]);
    return (predicate.nodes || predicate.boolean || predicate.text) &&
           ignores_positions(expr.operands[0], context);
  }

  static void start_from(Expr& expr, Expr nodes) {
    if (expr.is<core::Filter>()) return start_from(expr.operands[0], std::move(nodes));
    expr.operands[0] = std::move(nodes);
    expr.as<core::Step>().from_context_item = false;
    join_with_descendant(expr);
  }

  TraitFinder* traits_;
  CorpusFacts* facts_;
};

class Lowerer {
 public:
  Lowerer(TraitFinder& traits, Module& module) : traits_(&traits), module_(&module) {}

  void operator()(Expr& expr) const {
    if (expr.is<core::Filter>()) {
      lower_filter(expr);
    } else if (expr.is<core::Path>()) {
      lower_path(expr);
    } else if (expr.is<core::Step>() || expr.is<core::Atomize>()) {
      push_into_loop(expr);
    }
  }

 private:
  void lower_filter(Expr& expr) const {
    const core::Filter filter = expr.as<core::Filter>();
    const core::Focus& focus = filter.focus;
    Expr& predicate = expr.operands[1];
    if (pick_by_position(expr, filter)) return;
    const Traits traits = traits_->of(predicate);
    if (!traits.nodes && !traits.boolean && !traits.text) {
      predicate = make_call("op:selects",
                            {std::move(predicate), make_variable(focus.position, expr.offset)},
                            expr.offset);
    }
    wrap(expr.operands[0],
         core::For{focus.item, focus.position, focus.size, false, filter.from_end});
    wrap(predicate, core::Where{});
    expr = make_flwor(std::move(expr.operands), make_variable(focus.item, expr.offset));
  }

  /// Rewrites `[3]`, `[$i]`, `[last()]` and `[position() <= 10]`, which need no loop.
  bool pick_by_position(Expr& expr, const core::Filter& filter) const {
    const core::Focus& focus = filter.focus;
    const std::uint32_t offset = expr.offset;
    Expr& predicate = expr.operands[1];
    if (const std::optional<std::int64_t> most = leading_count(predicate, focus);
        most && !filter.from_end) {
      expr = make_call("fn:subsequence",
                       {std::move(expr.operands[0]), make_literal(Item::of_double(1), offset),
                        make_literal(Item::of_double(static_cast<double>(*most)), offset)},
                       offset);
      return true;
    }
    const Traits traits = traits_->of(predicate);
    if (!traits.number || !traits.at_most_one ||
        uses_any(predicate, {focus.item, focus.position})) {
      return false;
    }
    if (!filter.from_end && !uses(predicate, focus.size) && traits.never_fails) {
      expr = make_call("op:item-at", std::move(expr.operands), offset);
      return true;
    }
    const VariableId items = module_->add_variable();
    const auto calculate = [&](Expr left, Arithmetic operation, Expr right) {
      return make_expr(offset, core::Calculate{operation}, std::move(left), std::move(right));
    };
    if (filter.from_end) {
      Expr after = calculate(make_variable(focus.size, offset), Arithmetic::add,
                             make_literal(Item::of_integer(1), offset));
      predicate = calculate(std::move(after), Arithmetic::subtract, std::move(predicate));
    }
    Expr picked =
        make_call("op:item-at", {make_variable(items, offset), std::move(predicate)}, offset);
    Expr guarded =
        make_expr(offset, core::If{}, make_variable(focus.size, offset), std::move(picked), Expr());
    expr = make_flwor({make_let(items, std::move(expr.operands[0])),
                       make_let(focus.size, make_call("fn:count", make_variable(items, offset)))},
                      traits.never_fails ? std::move(guarded.operands[1]) : std::move(guarded));
    return true;
  }

  static std::optional<std::int64_t> leading_count(const Expr& predicate,
                                                   const core::Focus& focus) {
    const auto* compare = predicate.get_if<core::Compare>();
    if (compare == nullptr || !is_variable(unconverted(predicate.operands[0]), focus.position)) {
      return {};
    }
    const Expr& bound = predicate.operands[1];
    if (bound.is<core::Range>() && compare->is_general &&
        compare->comparison == Comparison::equal && literal_integer(bound.operands[0]) == 1) {
      return literal_integer(bound.operands[1]);
    }
    const std::optional<std::int64_t> number = literal_integer(bound);
    if (number && *number > 0 && compare->comparison == Comparison::less) return *number - 1;
    return compare->comparison == Comparison::less_or_equal ? number : std::nullopt;
  }

  void lower_path(Expr& expr) const {
    const core::Focus focus = expr.as<core::Path>().focus;
    const Traits left = traits_->of(expr.operands[0]);
    const Traits right = traits_->of(expr.operands[1]);
    const bool keeps_order =
        right.atomic ||
        (right.ordered &&
         (left.at_most_one || (left.disjoint && stays_beneath(expr.operands[1], focus.item))));
    if (!left.nodes) {
      const SequenceType nodes{.kind = SequenceType::Kind::node};
      wrap(expr.operands[0], core::Require{nodes, false, "XPTY0019", "the left side of /"});
    }
    wrap(expr.operands[0], core::For{focus.item, focus.position, focus.size});
    expr.kind = core::Flwor{};
    if (!keeps_order) wrap(expr, core::DocumentOrder{});
  }

  /// Moves a step or an atomization of a loop's results into the loop, so that it can run where the
  /// loop does.
  void push_into_loop(Expr& expr) const {
    Expr& inner = expr.operands[0];
    if (!inner.is<core::Flwor>() || !inner.operands[0].is<core::For>()) return;
    if (const auto* step = expr.get_if<core::Step>()) {
      const Traits traits = traits_->of(inner);
      if (!goes_down(step->axis) ||
          !(step->axis == Axis::attribute ? traits.ordered : traits.disjoint)) {
        return;
      }
    }
    wrap(inner.operands.back(), expr.kind);
    inner.operands.back().offset = expr.offset;
    expr = std::move(inner);
  }

  TraitFinder* traits_;
  Module* module_;
};

}  // namespace

void normalize_paths(Program& program, CorpusFacts* facts) {
  TraitFinder traits(program);
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) {
    rewrite_with_traits(body, traits, Normalizer(traits, facts));
  });
}

void lower_paths(Program& program) {
  TraitFinder traits(program);
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) {
    rewrite_with_traits(body, traits, Lowerer(traits, program.module));
  });
}

void fuse_steps(Expr& expr) {
  rewrite_upward(expr, [](Expr& inner) {
    const auto* step = inner.get_if<core::Step>();
    if (step != nullptr ? !goes_down(step->axis) : !inner.is<core::Atomize>()) return;
    auto* before = inner.operands[0].get_if<core::Descend>();
    if (before == nullptr || before->atomizes) {
      if (step == nullptr) return;
      inner.kind = core::Descend{{{step->axis, step->test}}, false, step->from_context_item};
      return;
    }
    if (step != nullptr) before->steps.push_back({step->axis, step->test});
    before->atomizes = step == nullptr;
    inner = std::move(inner.operands[0]);
  });
}

}  // namespace coppice::xquery
