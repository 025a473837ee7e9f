#include "coordinator/records/path_automaton.hpp"

#include <algorithm>
#include <limits>

namespace coppice::coordinator::records {
namespace {

constexpr unsigned kAutomatonBits = std::numeric_limits<PathAutomaton::States>::digits;

bool goes_to_elements(const plan::Step& step) {
  return (step.axis == xpath::Axis::child || step.axis == xpath::Axis::descendant) &&
         step.principal == storage::NodeKind::element &&
         step.test.kind >= xpath::NodeTest::Kind::any_name;
}

}  // namespace

std::optional<PathAutomaton::States> PathAutomaton::add(std::span<const plan::PathStep> steps,
                                                        bool holds_below) {
  if (used_ + steps.size() + 1 > kAutomatonBits) return std::nullopt;
  start_ |= States{1} << used_;
  for (const plan::PathStep& each : steps) {
    if (!goes_to_elements(each.step) || each.positional > 0) return std::nullopt;
    const States state = States{1} << used_++;
    steps_.emplace_back(state, each.step);
    if (each.step.axis == xpath::Axis::descendant) staying_ |= state;
    for (const xpath::Expr& predicate : each.predicates) {
      for (const xpath::Expr* condition : plan::conjuncts(predicate)) {
        if (!add_guard(state, *condition)) return std::nullopt;
      }
    }
  }
  const States end = States{1} << used_++;
  if (holds_below) staying_ |= end;
  return end;
}

std::optional<std::uint64_t> PathAutomaton::add_attribute_test(const plan::Step& step) {
  if (attribute_tests_.size() == kAutomatonBits) return std::nullopt;
  attribute_tests_.push_back(step);
  return std::uint64_t{1} << (attribute_tests_.size() - 1);
}

bool PathAutomaton::add_guard(States step, const xpath::Expr& condition) {
  using Kind = xpath::Expr::Kind;
  const xpath::Expr* path = &condition;
  std::optional<std::string> value;
  if (condition.kind == Kind::binary && condition.op == xpath::Operator::equal &&
      condition.operands[1].kind == Kind::literal) {
    path = &condition.operands[0];
    value = condition.operands[1].literal;
  }
  const auto branches = branches_of(*path, false);
  if (!branches || branches->size() != 1 || branches->front().size() != 1) return false;
  const plan::PathStep& only = branches->front().front();
  if (only.step.principal != storage::NodeKind::attribute || only.step.axis != xpath::Axis::child ||
      !only.predicates.empty()) {
    return false;
  }
  const std::optional<std::uint64_t> test = add_attribute_test(only.step);
  if (!test) return false;
  guards_.push_back({step, *test, std::move(value)});
  guarded_ |= step;
  return true;
}

const PathAutomaton::NameMatches& PathAutomaton::learn(const xml::Name& name) {
  if (name.id >= names_.size()) names_.resize(std::size_t{name.id} + 1);
  NameMatches& matches = names_[name.id];
  const storage::NodeName text{std::string(name.qualified), std::string(name.uri)};
  for (const auto& [state, step] : steps_) {
    if (step.reaches(storage::NodeKind::element, text)) matches.steps |= state;
  }
  for (std::size_t at = 0; at < attribute_tests_.size(); ++at) {
    if (attribute_tests_[at].reaches(storage::NodeKind::attribute, text)) {
      matches.attribute_tests |= std::uint64_t{1} << at;
    }
  }
  matches.is_known = true;
  return matches;
}

PathAutomaton::States PathAutomaton::failing(States steps, Attributes attributes) {
  States failed = 0;
  for (const Guard& guard : guards_) {
    const auto passes = [&](const xml::Attribute& attribute) {
      return (tests_passed(attribute.name) & guard.attribute_test) != 0 &&
             (!guard.value || attribute.value == *guard.value);
    };
    if ((steps & guard.step) != 0 && std::ranges::none_of(attributes, passes)) failed |= guard.step;
  }
  return failed;
}

std::optional<std::vector<std::vector<plan::PathStep>>> branches_of(const xpath::Expr& expr,
                                                                    bool from_root) {
  using Kind = xpath::Expr::Kind;
  std::vector<std::vector<plan::PathStep>> branches;
  if (expr.kind == Kind::union_) {
    for (const xpath::Expr& operand : expr.operands) {
      const auto some = branches_of(operand, from_root);
      if (!some) return std::nullopt;
      branches.insert(branches.end(), some->begin(), some->end());
    }
    return branches;
  }
  const Kind origin = expr.kind == Kind::path ? expr.operands[0].kind : expr.kind;
  if (origin != Kind::context && (origin != Kind::root || !from_root)) return std::nullopt;
  branches.push_back(expr.kind == Kind::path ? plan::path_steps_of(expr)
                                             : std::vector<plan::PathStep>());
  return branches;
}

}  // namespace coppice::coordinator::records
