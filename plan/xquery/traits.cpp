#include "plan/xquery/traits.hpp"

#include <algorithm>

#include "base/supervision.hpp"
#include "plan/xquery/expressions.hpp"
#include "plan/xquery/variables.hpp"
#include "xpath/xquery/library/builtins.hpp"

namespace coppice::xquery {
namespace {

constexpr Traits kOneBoolean{.atomic = true, .boolean = true, .some = true, .at_most_one = true};
constexpr Traits kPosition{
    .atomic = true, .number = true, .some = true, .at_most_one = true, .never_fails = true};
/// The most that a chain of globals is followed.
constexpr std::size_t kMostGlobals = 256;

Traits of_atomic(Type type) {
  return {.atomic = true,
          .text = type <= Type::string,
          .boolean = type == Type::boolean,
          .number = is_numeric(type) || type == Type::numeric};
}

/// The traits of any one item of a sequence.
Traits one_of(Traits traits) {
  traits.some = traits.at_most_one = traits.never_fails = true;
  traits.ordered = traits.disjoint = traits.nodes;
  return traits;
}

Traits of_declared_result(std::string_view signature) {
  std::string_view type = signature.substr(signature.rfind(") as ") + 5);
  Traits traits;
  if (signature.find(") as function(") != std::string_view::npos) return traits;
  traits.some = !type.ends_with('?') && !type.ends_with('*') && type != "empty-sequence()";
  traits.at_most_one = !type.ends_with('+') && !type.ends_with('*');
  traits.atomic = type.starts_with("xs:");
  traits.nodes = type.starts_with("node()") || type.starts_with("element(");
  traits.text = type.starts_with("xs:string");
  traits.boolean = type.starts_with("xs:boolean");
  traits.number = type.starts_with("xs:integer") || type.starts_with("xs:double") ||
                  type.starts_with("xs:numeric");
  return traits;
}

Traits of_required(const core::Require& required, Traits traits) {
  const SequenceType& type = required.type;
  if (type.kind == SequenceType::Kind::atomic && type.atomic != Type::any_atomic) {
    const Traits before = traits;
    traits = of_atomic(type.atomic);
    traits.some = before.some;
    traits.at_most_one = before.at_most_one;
    traits.never_fails = before.never_fails && required.converts && before.text &&
                         type.atomic == Type::string && (before.some || type.allows_none) &&
                         (before.at_most_one || type.allows_many);
  } else {
    traits.never_fails = false;
  }
  traits.atomic = traits.atomic || type.kind == SequenceType::Kind::atomic;
  traits.nodes = traits.nodes || type.kind == SequenceType::Kind::node;
  traits.some = traits.some || (!type.allows_none && type.kind != SequenceType::Kind::empty);
  traits.at_most_one = traits.at_most_one || !type.allows_many;
  return traits;
}

Traits atomized(const Traits& traits) {
  if (traits.atomic) return traits;
  if (!traits.nodes) return {.atomic = true};
  return {.atomic = true,
          .text = true,
          .some = traits.some,
          .at_most_one = traits.at_most_one,
          .never_fails = traits.never_fails};
}

bool makes_nodes(const Expr& expr) {
  const auto* call = expr.get_if<core::CallBuiltin>();
  return expr.is<core::Construct>() || (call != nullptr && builtin(call->builtin).constructs_nodes);
}

}  // namespace

bool stays_beneath(const Expr& expr, VariableId variable) {
  if (const auto* step = expr.get_if<core::Step>()) {
    return (goes_down(step->axis) || step->axis == Axis::self) &&
           stays_beneath(expr.operands[0], variable);
  }
  if (expr.is<core::Filter>() || is_call(expr, "op:item-at", 2)) {
    return stays_beneath(expr.operands[0], variable);
  }
  if (is_call(expr, "op:union", 2)) {
    return stays_beneath(unconverted(expr.operands[0]), variable) &&
           stays_beneath(unconverted(expr.operands[1]), variable);
  }
  if (expr.is<core::Flwor>() && expr.operands[0].is<core::For>()) {
    return stays_beneath(expr.operands[0].operands[0], variable) &&
           stays_beneath(expr.operands.back(), expr.operands[0].as<core::For>().item);
  }
  return is_variable(expr, variable);
}

Traits TraitFinder::of(const Expr& expr) {
  checkpoint_after(1);
  if (const auto* variable = expr.get_if<core::Variable>()) return variables_[variable->id];
  if (const auto* global = expr.get_if<core::Global>()) return of_global(global->id);
  if (const auto* literal = expr.get_if<core::Literal>()) {
    return one_of(of_atomic(literal->value.type()));
  }
  if (const auto* step = expr.get_if<core::Step>()) return of_step(*step, of(expr.operands[0]));
  if (const auto* scan = expr.get_if<core::Scan>()) {
    const ScanPath& path = program_->scans[scan->scan];
    const bool covered = path.source.kind == Source::Kind::covered;
    return {.nodes = true,
            .ordered = true,
            .disjoint = path.is_disjoint,
            .covered = covered,
            .never_fails = covered};
  }
  if (expr.is<core::Roots>() || expr.is<core::Documents>()) {
    const bool covered = expr.is<core::Roots>();
    const auto* named = expr.get_if<core::Documents>();
    if (named != nullptr && named->by == core::Documents::By::name_if_present) return {};
    return {.nodes = true,
            .ordered = true,
            .disjoint = true,
            .covered = covered,
            .never_fails = covered};
  }
  if (expr.is<core::Flwor>()) return of_flwor(expr);
  if (expr.is<core::CallBuiltin>()) return of_call(expr);
  if (expr.is<core::Memoize>()) return of(expr.operands[0]);
  if (expr.is<core::Atomize>()) return atomized(of(expr.operands[0]));
  if (const auto* required = expr.get_if<core::Require>()) {
    return of_required(*required, of(expr.operands[0]));
  }
  if (expr.is<core::If>()) {
    Traits traits = of_choice(std::span(expr.operands).subspan(1));
    traits.never_fails = traits.never_fails && is_safe_condition(expr.operands[0]);
    return traits;
  }
  return of_operator(expr);
}

Traits TraitFinder::of_operator(const Expr& expr) {
  if (expr.is<core::Concatenate>()) {
    Traits traits = of_choice(expr.operands);
    traits.some = traits.some && !expr.operands.empty();
    if (expr.operands.size() > 1) traits.at_most_one = traits.ordered = traits.disjoint = false;
    return traits;
  }
  if (expr.is<core::Filter>()) {
    Traits traits = of(expr.operands[0]);
    traits.some = traits.never_fails = false;
    return traits;
  }
  if (expr.is<core::Path>() || expr.is<core::DocumentOrder>()) {
    bind(expr);
    const Traits right = of(expr.operands.back());
    if (right.nodes) return {.nodes = true, .ordered = true, .covered = right.covered};
    return {.atomic = right.atomic, .text = right.text, .number = right.number};
  }
  if (const auto* compare = expr.get_if<core::Compare>()) {
    const Traits both = of_choice(expr.operands);
    Traits traits = kOneBoolean;
    traits.some = compare->is_general;
    traits.never_fails = both.never_fails && both.text && (compare->is_general || both.at_most_one);
    return traits;
  }
  if (expr.is<core::And>() || expr.is<core::Or>()) {
    Traits traits = kOneBoolean;
    traits.never_fails = std::ranges::all_of(
        expr.operands, [&](const Expr& operand) { return is_safe_condition(operand); });
    return traits;
  }
  if (const auto* cast = expr.get_if<core::Cast>()) {
    Traits traits = cast->only_tests ? kOneBoolean : of_atomic(cast->target);
    traits.at_most_one = traits.at_most_one || cast->target < Type::nmtokens;
    traits.some = traits.some || (traits.at_most_one && !cast->allows_none);
    return traits;
  }
  if (expr.is<core::Calculate>()) {
    const Traits both = of_choice(expr.operands);
    return {.atomic = true, .number = both.number, .some = both.some, .at_most_one = true};
  }
  if (const auto* construct = expr.get_if<core::Construct>()) {
    return {.nodes = true, .some = construct->kind != NodeKind::text, .at_most_one = true};
  }
  if (expr.is<core::InstanceOf>() || expr.is<core::HasItems>()) return kOneBoolean;
  if (expr.is<core::CountScan>()) return kPosition;
  if (expr.is<core::Range>()) return {.atomic = true, .number = true};
  return {};
}

Traits TraitFinder::of_step(const core::Step& step, Traits from) {
  const Axis axis = step.axis;
  const xpath::NodeTest::Kind name = step.test.name.kind;
  const bool one_attribute =
      axis == Axis::attribute &&
      (name == xpath::NodeTest::Kind::written_name || name == xpath::NodeTest::Kind::expanded_name);
  const bool at_most_one =
      from.at_most_one && (one_attribute || axis == Axis::self || axis == Axis::parent);
  const bool keeps_apart =
      (from.disjoint || from.at_most_one) && (axis == Axis::child || axis == Axis::self);
  return {.nodes = true,
          .at_most_one = at_most_one,
          .ordered = true,
          .disjoint = at_most_one || keeps_apart || axis == Axis::attribute,
          .covered = from.covered,
          .never_fails = from.nodes && from.never_fails};
}

Traits TraitFinder::of_flwor(const Expr& flwor) {
  const std::span<const Expr> clauses = clauses_of(flwor);
  const auto* loop = clauses.empty() ? nullptr : clauses[0].get_if<core::For>();
  // The first loop's items are analysed once, since FLWORs may nest deeply there.
  const Traits first = loop != nullptr ? of(clauses[0].operands[0]) : Traits();
  if (loop != nullptr) bind_loop(*loop, first);
  for (const Expr& clause : clauses.subspan(loop != nullptr ? 1 : 0)) bind(clause);
  Traits traits = of(flwor.operands.back());
  const auto is_let = [](const Expr& clause) { return clause.is<core::Let>(); };
  if (std::ranges::all_of(clauses, is_let)) return traits;

  const auto only_filters = [&](const Expr& clause) {
    return is_let(clause) || clause.is<core::Where>();
  };
  const bool is_one_loop = loop != nullptr && std::ranges::all_of(clauses.subspan(1), only_filters);
  const Traits source = is_one_loop ? first : Traits();
  const VariableId item = is_one_loop ? loop->item : kNoVariable;
  const bool same = source.ordered && is_variable(flwor.operands.back(), item);
  const bool beneath = source.disjoint && stays_beneath(flwor.operands.back(), item);
  traits.some = traits.never_fails = false;
  traits.at_most_one = traits.at_most_one && source.at_most_one;
  traits.ordered = same || (beneath && traits.ordered);
  traits.disjoint = beneath && traits.disjoint;
  return traits;
}

Traits TraitFinder::of_call(const Expr& call) {
  const BuiltinId id = call.as<core::CallBuiltin>().builtin;
  const std::string_view name = builtin_name(id);
  Traits traits = of_declared_result(builtin(id).signature);
  if (name == "op:item-at" || name == "fn:head" || name == "fn:zero-or-one" ||
      name == "fn:exactly-one" || name == "fn:subsequence" || name == "fn:tail") {
    Traits kept = of(call.operands[0]);
    kept.some = traits.some;
    kept.at_most_one = kept.at_most_one || (name != "fn:subsequence" && name != "fn:tail");
    kept.never_fails =
        kept.never_fails && name == "op:item-at" && literal_integer(call.operands[1]).has_value();
    if (kept.at_most_one) kept.ordered = kept.disjoint = kept.nodes;
    return kept;
  }
  if (name == "fn:not" || name == "fn:boolean") {
    traits.never_fails = is_safe_condition(call.operands[0]);
  } else if (name == "fn:exists" || name == "fn:empty" || name == "fn:count") {
    traits.never_fails = of(call.operands[0]).never_fails;
  } else if (name == "fn:distinct-values") {
    traits.text = of(unconverted(call.operands[0])).nodes;
  } else if (name == "op:union" || name == "op:intersect" || name == "op:except") {
    traits.ordered = true;
  } else if (name == "op:document-root") {
    traits.nodes = true;
  }
  return traits;
}

/// The traits that all of some expressions have.
Traits TraitFinder::of_choice(std::span<const Expr> choices) {
  Traits all{true, true, true, true, true, true, true, true, true, true, true};
  for (const Expr& choice : choices) {
    const Traits one = of(choice);
    for (bool Traits::*trait :
         {&Traits::nodes, &Traits::atomic, &Traits::text, &Traits::boolean, &Traits::number,
          &Traits::some, &Traits::at_most_one, &Traits::ordered, &Traits::disjoint,
          &Traits::covered, &Traits::never_fails}) {
      all.*trait = all.*trait && one.*trait;
    }
  }
  return all;
}

Traits TraitFinder::of_global(GlobalId id) {
  if (globals_.size() >= kMostGlobals && !globals_.contains(id)) return {};
  // A global that depends on itself finds the empty entry.
  if (!globals_.try_emplace(id).second) return globals_[id];
  const Traits traits = of(program_->module.globals[id]);
  return globals_[id] = traits;
}

void TraitFinder::bind_loop(const core::For& loop, const Traits& items) {
  variables_[loop.item] = one_of(items);
  variables_[loop.item].some = !loop.allows_empty;
  variables_[loop.position] = variables_[loop.size] = kPosition;
}

void TraitFinder::bind(const Expr& binder) {
  const auto bind_focus = [&](const core::Focus& focus) {
    variables_[focus.item] = one_of(of(binder.operands[0]));
    variables_[focus.position] = variables_[focus.size] = kPosition;
  };
  if (const auto* let = binder.get_if<core::Let>()) {
    const Traits traits = of(binder.operands[0]);
    variables_[let->variable] = traits;
  } else if (const auto* loop = binder.get_if<core::For>()) {
    bind_loop(*loop, of(binder.operands[0]));
  } else if (const auto* filter = binder.get_if<core::Filter>()) {
    bind_focus(filter->focus);
  } else if (const auto* path = binder.get_if<core::Path>()) {
    bind_focus(path->focus);
    Traits& item = variables_[path->focus.item];
    item.nodes = item.ordered = item.disjoint = true;
    item.atomic = item.text = item.boolean = item.number = false;
  } else if (const auto* count = binder.get_if<core::Count>()) {
    variables_[count->variable] = kPosition;
  } else if (const auto* group = binder.get_if<core::GroupBy>()) {
    auto input = binder.operands.begin();
    for (const core::GroupKey& key : group->keys) {
      const bool text = of(*input++).text;
      variables_[key.variable] = {
          .atomic = true, .text = text, .at_most_one = true, .never_fails = true};
    }
    for (const core::GroupValue& value : group->values) {
      const Traits member = of(*input++);
      if (value.aggregate != core::Aggregate::concatenate) continue;
      variables_[value.variable] = {.nodes = member.nodes, .atomic = member.atomic};
    }
  }
}

bool TraitFinder::constructs(const Expr& expr) {
  if (!functions_construct_) {
    functions_construct_ = std::ranges::any_of(
        program_->module.functions,
        [](const Function& function) { return contains(function.body, makes_nodes); });
  }
  const bool by_calls = *functions_construct_;
  return contains(expr,
                  [&](const Expr& inner) {
                    return makes_nodes(inner) || (by_calls && (inner.is<core::CallFunction>() ||
                                                               inner.is<core::CallItem>()));
                  }) &&
         !of(expr).atomic;
}

bool TraitFinder::is_safe_condition(const Expr& expr) {
  const Traits traits = of(expr);
  return traits.never_fails &&
         (traits.nodes || (traits.at_most_one && (traits.boolean || traits.text || traits.number)));
}

}  // namespace coppice::xquery
