#include "plan/xquery/description.hpp"

#include <array>

#include "base/format.hpp"
#include "plan/xquery/expressions.hpp"
#include "plan/xquery/variables.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::xquery {
namespace {

constexpr std::array<std::string_view, 6> kGeneralComparisons = {"=", "!=", "<", "<=", ">", ">="};
constexpr std::array<std::string_view, 6> kValueComparisons = {"eq", "ne", "lt", "le", "gt", "ge"};
constexpr std::array<std::string_view, 6> kOperations = {"+", "-", "*", "div", "idiv", "mod"};
constexpr std::array<std::string_view, 6> kAggregates = {"members", "count", "count",
                                                         "sum",     "min",   "max"};
constexpr std::array<std::string_view, 7> kNodeKinds = {
    "document", "element", "text", "comment", "processing-instruction", "attribute", "namespace"};

template <typename Enum, std::size_t Size>
std::string_view word_for(Enum value, const std::array<std::string_view, Size>& words) {
  return words.at(static_cast<std::size_t>(value));
}

std::string_view symbol_of(const core::Compare& compare) {
  return word_for(compare.comparison, compare.is_general ? kGeneralComparisons : kValueComparisons);
}

std::string text_of_step(Axis axis, const NodeTest& test) {
  const bool by_name =
      test.kind == (axis == Axis::attribute ? NodeKind::attribute : NodeKind::element);
  const std::string name = by_name ? xpath::to_string(test.name) : to_string(test);
  if (axis == Axis::attribute) return "@" + name;
  return axis == Axis::child ? name : formatted("{}::{}", xpath::to_string(axis), name);
}

std::string text_of_path(const core::Descend& path) {
  std::string text;
  for (const PathStep& step : path.steps)
    text.append(text.empty() ? "" : "/").append(text_of_step(step.axis, step.test));
  return text;
}

std::string list_of(const std::vector<VariableId>& variables, const Program& program) {
  std::string text;
  for (const VariableId id : variables)
    text.append(text.empty() ? " " : ", ").append(describe(id, program));
  return text;
}

std::string label_of_clause(const Expr& clause, const Program& program) {
  const std::string bound = list_of(bound_by(clause), program);
  if (const auto* join = clause.get_if<core::Join>()) {
    return formatted("{} join on {}{}",
                     join->condition.comparison == Comparison::equal ? "hash" : "sort",
                     symbol_of(join->condition), bound.empty() ? "" : ", binding" + bound);
  }
  if (const auto* receive = clause.get_if<core::Receive>()) {
    return formatted("receive{} from stage {}", bound, number_of(receive->stage) + 1);
  }
  if (const auto* sort = clause.get_if<core::OrderBy>()) {
    return sort->most == 0 ? "sort" : formatted("sort, keeping the top {}", sort->most);
  }
  if (const auto* group = clause.get_if<core::GroupBy>()) {
    std::string text = group->keys.empty() ? "aggregate" : "group by";
    for (const core::GroupKey& key : group->keys) text += " " + describe(key.variable, program);
    for (const core::GroupValue& value : group->values) {
      text += formatted(", {} as {}", word_for(value.aggregate, kAggregates),
                        describe(value.variable, program));
    }
    return text;
  }
  if (clause.is<core::For>()) return "for" + bound;
  if (clause.is<core::Let>()) return "let" + bound;
  if (clause.is<core::Count>()) return "count" + bound;
  return clause.is<core::Window>() ? "window" + bound : "where";
}

std::string label_of_function(FunctionId id, const Program& program) {
  const std::optional<QName>& name = program.module.functions[id].signature.name;
  return name ? name->view().written() : "an inline function";
}

std::string label_of_operator(const Expr& expr) {
  if (const auto* call = expr.get_if<core::CallBuiltin>())
    return std::string{builtin_name(call->builtin)};
  if (const auto* compare = expr.get_if<core::Compare>()) return std::string{symbol_of(*compare)};
  if (const auto* sum = expr.get_if<core::Calculate>())
    return std::string{word_for(sum->operation, kOperations)};
  if (const auto* test = expr.get_if<core::InstanceOf>())
    return "instance of " + to_string(test->type);
  if (const auto* cast = expr.get_if<core::Cast>()) {
    return formatted("{} as {}", cast->only_tests ? "castable" : "cast", type_name(cast->target));
  }
  if (const auto* node = expr.get_if<core::Construct>()) {
    return formatted("construct {} {}", word_for(node->kind, kNodeKinds),
                     node->name.view().written());
  }
  if (expr.is<core::Concatenate>()) return expr.operands.empty() ? "()" : "sequence";
  for (const auto& [applies, label] :
       {std::pair(expr.is<core::Flwor>(), "loop"),
        {expr.is<core::Tabulate>(), "table, by its last operand"},
        {expr.is<core::If>(), "if"},
        {expr.is<core::And>(), "and"},
        {expr.is<core::Or>(), "or"},
        {expr.is<core::Range>(), "to"},
        {expr.is<core::Try>(), "try"},
        {expr.is<core::Fold>(), "fold"},
        {expr.is<core::Roots>(), "the documents"},
        {expr.is<core::Documents>(), "the documents named"},
        {expr.is<core::CallItem>(), "dynamic call"},
        {expr.is<core::HasItems>(), "has items"},
        {expr.is<core::DocumentOrder>(), "sort into document order"}}) {
    if (applies) return label;
  }
  return {};
}

std::string label_of(const Expr& expr, const Program& program) {
  if (const auto* variable = expr.get_if<core::Variable>()) return describe(variable->id, program);
  if (const auto* global = expr.get_if<core::Global>())
    return formatted("global {}", number_of(global->id) + 1);
  if (const auto* literal = expr.get_if<core::Literal>()) {
    return is_text(literal->value.type()) ? quoted_excerpt(literal->value.text())
                                          : text_of(literal->value);
  }
  if (const auto* scan = expr.get_if<core::Scan>())
    return "scan " + describe(program.scans[scan->scan]);
  if (const auto* scan = expr.get_if<core::CountScan>())
    return "count " + describe(program.scans[scan->scan]);
  if (const auto* path = expr.get_if<core::Descend>()) return text_of_path(*path);
  if (const auto* step = expr.get_if<core::Step>()) return text_of_step(step->axis, step->test);
  if (const auto* memo = expr.get_if<core::Memoize>())
    return "once for each" + list_of(memo->variables, program);
  if (const auto* call = expr.get_if<core::CallFunction>())
    return "call " + label_of_function(call->function, program);
  if (const auto* closure = expr.get_if<core::MakeClosure>())
    return label_of_function(closure->function, program);
  const std::string label = label_of_operator(expr);
  return label.empty() ? label_of_clause(expr, program) : label;
}

}  // namespace

ExplainedNode describe(const Expr& expr, const Program& program) {
  const Expr& shown = unconverted(expr);
  ExplainedNode node{label_of(shown, program)};
  node.children.reserve(shown.operands.size());
  for (const Expr& operand : shown.operands) node.children.push_back(describe(operand, program));
  if (node.children.size() != 1 || !node.children[0].children.empty()) return node;
  // One leaf goes on its parent's line.
  const std::string& leaf = node.children[0].label;
  if (shown.is<core::Descend>() || shown.is<core::Step>()) return {leaf + "/" + node.label};
  if (shown.is<core::CallBuiltin>()) return {formatted("{}({})", node.label, leaf)};
  return {node.label + ": " + leaf};
}

std::string describe(VariableId variable, const Program& program) {
  const std::string& name = program.module.variable_names[variable];
  return name.empty() ? formatted("${}", number_of(variable)) : "$" + name;
}

std::string describe(const Demand& demand) {
  std::string text = demand.copy ? "copy" : (demand.value ? "value" : "");
  for (const Demand::Branch& branch : demand.branches) {
    text.append(text.empty() ? "" : ", ")
        .append(text_of_path(branch.path))
        .append(describe(branch.demand));
  }
  return text.empty() ? text : " (" + text + ")";
}

std::string describe(const ScanPath& scan) {
  std::string path = to_string(scan.path);
  if (scan.source.kind == Source::Kind::covered) return path;
  return formatted("{} of {} {}", path,
                   scan.source.kind == Source::Kind::document ? "the document" : "the collection",
                   quoted_excerpt(scan.source.name));
}

}  // namespace coppice::xquery
