#include "plan/xquery/scans.hpp"

#include "plan/xquery/expressions.hpp"

namespace coppice::xquery {
namespace {

using Path1 = std::optional<xpath::Expr>;
using Kind1 = xpath::Expr::Kind;

/// A path taller than this is left to the engine, since plan/ recurses as deep as it is.
constexpr std::size_t kTallestScan = 64;

xpath::Expr call1(xpath::Function function, std::vector<xpath::Expr> operands,
                  xpath::Type type = xpath::Type::boolean) {
  return {.kind = Kind1::call, .type = type, .function = function, .operands = std::move(operands)};
}

xpath::Expr binary1(xpath::Expr left, xpath::Operator op, xpath::Expr right) {
  return {.kind = Kind1::binary,
          .type = xpath::Type::boolean,
          .op = op,
          .operands = {std::move(left), std::move(right)}};
}

xpath::Expr string1(std::string_view text) {
  return {.kind = Kind1::literal, .type = xpath::Type::string, .literal = std::string{text}};
}

void add_step(xpath::Expr& path, xpath::Step step) {
  if (path.kind != Kind1::path) path = {.kind = Kind1::path, .operands = {std::move(path)}};
  path.steps.push_back(std::move(step));
}

void add_predicate(xpath::Expr& path, xpath::Expr predicate) {
  if (path.kind != Kind1::path) add_step(path, {.axis = Axis::self});
  path.steps.back().predicates.push_back(std::move(predicate));
}

/// Translates expressions whose only free variable is one node.
class Translator {
 public:
  explicit Translator(const Settings& settings)
      : by_codepoints_(settings.default_collation.empty()) {}

  /// With `kNoVariable` as the context, the path starts at the documents of `source`.
  Path1 path(const Expr& expr, VariableId context) {
    if (is_variable(expr, context)) return xpath::Expr{.kind = Kind1::context};
    if (expr.is<core::Roots>() || expr.is<core::Documents>()) {
      return context == kNoVariable ? start(expr) : std::nullopt;
    }
    if (!expr.is<core::Step>() && !expr.is<core::Filter>() && !expr.is<core::Path>()) return {};
    Path1 from = path(expr.operands[0], context);
    if (!from) return {};
    if (const auto* filter = expr.get_if<core::Filter>()) {
      Path1 test = condition(expr.operands[1], filter->focus.item);
      if (!test) return {};
      add_predicate(*from, std::move(*test));
      return from;
    }
    const auto* outer = expr.get_if<core::Path>();
    std::optional<xpath::Step> next = outer != nullptr
                                          ? filtered_step(expr.operands[1], outer->focus.item)
                                          : to_xpath1(expr.as<core::Step>());
    if (!next) return {};
    add_step(*from, std::move(*next));
    return from;
  }

  /// A condition that is no number, and that cannot fail.
  Path1 condition(const Expr& expr, VariableId context) {
    if (expr.is<core::And>() || expr.is<core::Or>()) return connective(expr, context);
    if (expr.is<core::Compare>()) return comparison(expr, context);
    if (is_call(expr, "fn:boolean", 1)) return condition(expr.operands[0], context);
    if (is_call(expr, "fn:exists", 1)) return path(expr.operands[0], context);
    if (is_call(expr, "fn:not", 1) || is_call(expr, "fn:empty", 1)) {
      Path1 inner = is_call(expr, "fn:not", 1) ? condition(expr.operands[0], context)
                                               : path(expr.operands[0], context);
      if (!inner) return {};
      return call1(xpath::Function::not_, {std::move(*inner)});
    }
    for (const auto& [name, function] : {std::pair("fn:contains", xpath::Function::contains),
                                         std::pair("fn:starts-with", xpath::Function::starts_with),
                                         std::pair("fn:ends-with", xpath::Function::ends_with)}) {
      if (!is_call(expr, name, 2)) continue;
      Path1 text = values(expr.operands[0], context, true);
      const std::optional<std::string_view> part = literal_text(expr.operands[1]);
      if (!text || !part) return {};
      return call1(function, {std::move(*text), string1(*part)});
    }
    return path(expr, context);
  }

  const Source& source() const { return source_; }

 private:
  Path1 start(const Expr& expr) {
    source_ = {};
    if (const auto* documents = expr.get_if<core::Documents>()) {
      const std::optional<std::string_view> name = literal_text(expr.operands[0]);
      if (!name || documents->by == core::Documents::By::name_if_present) return {};
      const bool is_one = documents->by == core::Documents::By::name;
      source_ = {is_one ? Source::Kind::document : Source::Kind::collection, std::string{*name}};
    }
    return xpath::Expr{.kind = Kind1::root};
  }

  static std::optional<xpath::Step> to_xpath1(const core::Step& step) {
    const std::optional<xpath::NodeTest> test = xpath1_test({step.axis, step.test});
    if (!test) return {};
    return xpath::Step{step.axis, *test};
  }

  std::optional<xpath::Step> filtered_step(const Expr& expr, VariableId context) {
    if (const auto* step = expr.get_if<core::Step>()) {
      return is_variable(expr.operands[0], context) ? to_xpath1(*step) : std::nullopt;
    }
    const auto* filter = expr.get_if<core::Filter>();
    if (filter == nullptr) return {};
    std::optional<xpath::Step> step = filtered_step(expr.operands[0], context);
    const Expr& predicate = expr.operands[1];
    Path1 test = condition(predicate, filter->focus.item);
    if (const auto rank = literal_integer(predicate); rank && predicate.is<core::Literal>()) {
      test = {
          .kind = Kind1::number, .type = xpath::Type::number, .number = static_cast<double>(*rank)};
    } else if (is_variable(predicate, filter->focus.size)) {
      test = call1(xpath::Function::last, {}, xpath::Type::number);
    }
    if (!step || !test) return {};
    step->predicates.push_back(std::move(*test));
    return step;
  }

  Path1 connective(const Expr& expr, VariableId context) {
    if (expr.operands.size() > kTallestScan) return {};
    const auto op = expr.is<core::And>() ? xpath::Operator::and_ : xpath::Operator::or_;
    Path1 all;
    for (const Expr& operand : expr.operands) {
      Path1 next = condition(operand, context);
      if (!next) return {};
      all = all ? binary1(std::move(*all), op, std::move(*next)) : std::move(*next);
    }
    return all;
  }

  Path1 comparison(const Expr& expr, VariableId context) {
    const auto& compare = expr.as<core::Compare>();
    if (compare.comparison > Comparison::not_equal) return {};
    for (const std::size_t side : {0, 1}) {
      const std::optional<std::string_view> text = literal_text(expr.operands[1 - side]);
      Path1 nodes = text ? values(expr.operands[side], context, !compare.is_general) : Path1();
      if (!text || !nodes) continue;
      const bool equal = compare.comparison == Comparison::equal;
      return binary1(std::move(*nodes), equal ? xpath::Operator::equal : xpath::Operator::not_equal,
                     string1(*text));
    }
    return {};
  }

  /// The path whose values an expression gives. `only_one` demands that it have at most one node.
  Path1 values(const Expr& expr, VariableId context, bool only_one) {
    const auto* required = expr.get_if<core::Require>();
    if (required != nullptr && required->converts && required->type.atomic == Type::string &&
        required->type.allows_none) {
      return values(expr.operands[0], context, true);
    }
    if (!by_codepoints_ || !expr.is<core::Atomize>()) return {};
    Path1 nodes = path(expr.operands[0], context);
    if (!nodes || !only_one || nodes->kind == Kind1::context) return nodes;
    const xpath::Step& step = nodes->steps[0];
    const bool is_one = nodes->steps.size() == 1 && step.axis == Axis::attribute &&
                        (step.test.kind == xpath::NodeTest::Kind::written_name ||
                         step.test.kind == xpath::NodeTest::Kind::expanded_name);
    return is_one ? nodes : std::nullopt;
  }

  bool by_codepoints_;
  Source source_;
};

void extract_scans_in(Expr& expr, Program& program, CorpusFacts& facts) {
  Translator translator(program.module.settings);
  const bool may_be_path = expr.is<core::Step>() || expr.is<core::Filter>() ||
                           expr.is<core::Path>() || expr.is<core::Roots>() ||
                           expr.is<core::Documents>();
  Path1 path = may_be_path && height_of(expr) <= kTallestScan ? translator.path(expr, kNoVariable)
                                                              : std::nullopt;
  if (!path) {
    for (Expr& operand : expr.operands) extract_scans_in(operand, program, facts);
    return;
  }
  const bool is_disjoint = facts.is_disjoint(translator.source(), *path);
  expr = Expr(core::Scan{program.scans.next_id()}, {}, expr.offset);
  program.scans.push_back({translator.source(), std::move(*path), is_disjoint, expr.offset});
}

}  // namespace

std::optional<xpath::NodeTest> xpath1_test(const PathStep& step) {
  using Kind = xpath::NodeTest::Kind;
  const NodeTest& test = step.test;
  if (!goes_down(step.axis) || test.never) return {};
  if (!test.kind)
    return xpath::NodeTest{step.axis == Axis::attribute ? Kind::any_name : Kind::node};
  if (step.axis == Axis::attribute) {
    return test.kind == NodeKind::attribute ? std::optional(test.name) : std::nullopt;
  }
  switch (*test.kind) {
    case NodeKind::element: return test.name;
    case NodeKind::text: return xpath::NodeTest{Kind::text};
    case NodeKind::comment: return xpath::NodeTest{Kind::comment};
    case NodeKind::processing_instruction:
      if (test.name.kind == Kind::any_name) return xpath::NodeTest{Kind::processing_instruction};
      return xpath::NodeTest{Kind::processing_instruction_named, {}, test.name.local};
    default: return {};
  }
}

void extract_scans(Program& program, CorpusFacts& facts) {
  for_each_body(program.module,
                [&](Expr& body, bool /*repeats*/) { extract_scans_in(body, program, facts); });
}

void push_conditions_into_scans(Program& program) {
  Translator translator(program.module.settings);
  const auto push = [&](Expr& flwor) {
    if (!flwor.is<core::Flwor>()) return;
    std::vector<Expr>& clauses = flwor.operands;
    for (std::size_t at = 0; at + 2 < clauses.size(); ++at) {
      if (!is_plain_for(clauses[at]) || !clauses[at].operands[0].is<core::Scan>()) continue;
      for (std::size_t pushed = 0; pushed < kTallestScan; ++pushed) {
        const Expr& next = clauses[at + 1];
        if (!next.is<core::Where>() || height_of(next) > kTallestScan) break;
        Path1 test = translator.condition(next.operands[0], clauses[at].as<core::For>().item);
        if (!test) break;
        // The scan may have other uses, so the predicate goes on a copy.
        ScanId& id = clauses[at].operands[0].as<core::Scan>().scan;
        ScanPath narrowed = program.scans[id];
        add_predicate(narrowed.path, std::move(*test));
        id = program.scans.next_id();
        program.scans.push_back(std::move(narrowed));
        clauses.erase(clauses.begin() + static_cast<long>(at) + 1);
      }
    }
  };
  for_each_body(program.module, [&](Expr& body, bool /*repeats*/) { rewrite_upward(body, push); });
}

}  // namespace coppice::xquery
