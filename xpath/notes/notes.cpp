#include "xpath/notes/notes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/format.hpp"

namespace coppice::xpath {
namespace {

/// More notes about names than this would hide the first.
constexpr std::size_t kMostNameNotes = 5;
constexpr std::size_t kLongestQuoted = 40;

constexpr const char* kLongIntegerNote =
    "an integer past 2^53 was read as a number, and XPath 1.0 rounds such numbers; quotes compare "
    "it "
    "exactly, as in . = '9007199254740993', and --lang xquery has xs:integer()";

bool is_ordering(const Expr& expr) {
  return expr.kind == Expr::Kind::binary && expr.op >= Operator::less &&
         expr.op <= Operator::greater_or_equal;
}

bool is_absolute(const Expr& expr) {
  return expr.kind == Expr::Kind::path && expr.operands[0].kind == Expr::Kind::root;
}

/// Calls `visit` for each expression directly inside, and says whether that is a predicate.
void for_each_part(const Expr& expr, const auto& visit) {
  for (const Expr& operand : expr.operands) {
    visit(operand, expr.kind == Expr::Kind::filter && &operand != expr.operands.data());
  }
  for (const Step& step : expr.steps) {
    for (const Expr& predicate : step.predicates) visit(predicate, true);
  }
}

/// Whether it has a path from the root. `counts` is false for the start of a FLWR's own `for`.
bool reaches_root(const Expr& expr, bool counts) {
  bool reaches = counts && expr.kind == Expr::Kind::root;
  for_each_part(expr, [&](const Expr& part, bool is_predicate) {
    reaches = reaches || reaches_root(part, counts || is_predicate);
  });
  return reaches;
}

/// Whether the expression is empty, false or zero whenever one of its operands is empty.
bool needs_operands(const Expr& expr) {
  using enum Function;
  switch (expr.kind) {
    case Expr::Kind::union_: return false;
    case Expr::Kind::binary: return expr.op != Operator::or_;
    case Expr::Kind::call:
      return expr.function == count || expr.function == sum || expr.function == avg ||
             expr.function == min || expr.function == max || expr.function == string ||
             expr.function == distinct_values;
    default: return true;
  }
}

}  // namespace

void Notes::check_text(const Expr& query) {
  if (names_xquery_) check_literals(query);
}

void Notes::check_text(const Flwr& query, bool has_several_documents) {
  check_text(query.bindings);
  bool has_root = reaches_root(query.bindings, false);
  const auto check = [&](const Expr& expr) {
    check_text(expr);
    has_root = has_root || reaches_root(expr, true);
  };
  if (query.condition) check(*query.condition);
  for (const Slot& slot : query.slots) check(slot.expr);
  if (!has_root || !has_several_documents) return;
  add(Difference::root,
      "a path that starts with '/' inside a FLWR stays in the document of the node that 'for' has "
      "bound; --lang xquery searches all the documents, and so joins them");
}

void Notes::check_literals(const Expr& expr) {
  if (expr.kind == Expr::Kind::number && expr.number >= kLongInteger) {
    add(Difference::long_integer, kLongIntegerNote);
  }
  for_each_part(expr, [&](const Expr& part, bool /*is_predicate*/) {
    if (is_ordering(expr) && part.kind == Expr::Kind::literal &&
        std::isnan(to_number(part.literal))) {
      const bool is_short =
          part.literal.size() <= kLongestQuoted &&
          std::ranges::none_of(part.literal, [](unsigned char byte) { return byte < ' '; });
      add(Difference::order,
          formatted("'{}' compares numbers in XPath 1.0, and {} is none, so it is never true; "
                    "--lang xquery compares text",
                    to_string(expr.op), is_short ? '\'' + part.literal + '\'' : "the string"));
    }
    check_literals(part);
  });
}

void Notes::check_names(const Expr& query, const Vocabulary& vocabulary, bool found_nothing) {
  check_path_names(query, {}, vocabulary, found_nothing);
}

void Notes::check_names(const Flwr& query, const Vocabulary& vocabulary, bool found_nothing) {
  check_names(query.bindings, vocabulary, found_nothing);
  if (query.condition)
    check_path_names(*query.condition, {.is_relative = true}, vocabulary, found_nothing);
  for (const Slot& slot : query.slots) {
    check_path_names(slot.expr, {.is_required = false}, vocabulary, found_nothing);
  }
}

void Notes::check_path_names(const Expr& expr, Position position, const Vocabulary& vocabulary,
                             bool found_nothing) {
  const bool notes_absence = found_nothing || position.is_required;
  if (is_absolute(expr) && (position.is_relative || notes_absence))
    check_root(expr, position.is_relative, vocabulary);
  for (const Step& step : expr.steps) check_step(step, vocabulary, notes_absence);
  for_each_part(expr, [&](const Expr& part, bool is_predicate) {
    // In a predicate, count(a) = 0 holds without any a.
    const bool is_needed =
        needs_operands(expr) && (!position.is_relative || expr.kind != Expr::Kind::call);
    check_path_names(part,
                     {position.is_relative || is_predicate, position.is_required && is_needed},
                     vocabulary, found_nothing);
  });
}

void Notes::check_step(const Step& step, const Vocabulary& vocabulary, bool notes_absence) {
  if (!tests_name(step) || notes_.size() >= kMostNameNotes) return;
  if (notes_absence) {
    if (std::optional<std::string> note = missing_name(step, vocabulary))
      return add(std::move(*note));
  }
  if (step.test.kind != NodeTest::Kind::written_name) return;
  // A name of another namespace, such as dc:title beside title, is another name.
  const std::vector<OccurringName> namesakes = vocabulary.named(step.test.local);
  for (const OccurringName& other : namesakes) {
    const bool is_same_kind = step.axis == Axis::attribute ? other.is_attribute : other.is_element;
    if (!is_same_kind || other.uri.value_or("").empty() || selects(step, other)) continue;
    const auto is_twin = [&](const OccurringName& name) {
      return name.uri == other.uri && selects(step, name);
    };
    if (std::ranges::none_of(namesakes, is_twin)) continue;
    return add(
        formatted("'{}' also occurs as '{}', in the same namespace, and names match as written; "
                  "'*:{}' finds both",
                  to_string(step.test), other.qualified, step.test.local));
  }
}

void Notes::check_root(const Expr& path, bool is_relative, const Vocabulary& vocabulary) {
  if (path.steps.empty() || path.steps[0].axis != Axis::child || !tests_name(path.steps[0])) return;
  const Step& step = path.steps[0];
  bool occurs = false;
  for (const OccurringName& name : vocabulary.named(step.test.local)) {
    if (!selects(step, name)) continue;
    if (name.may_be_root) return;
    occurs = true;
  }
  const std::string name = to_string(step.test);
  if (is_relative) {
    add(
        formatted("'/{0}' starts at the root of the document, and no root is named '{0}'; did you "
                  "mean '[{0}]', or '[.//{0}]' for any depth?",
                  name));
  } else if (occurs) {
    add(
        formatted("'/{0}' starts at the root of the document, and no root is named '{0}'; did you "
                  "mean '//{0}'?",
                  name));
  }
}

void Notes::check_columns(std::span<const Expr> columns, std::span<const std::string> titles,
                          const Vocabulary& vocabulary, const Observations& observed,
                          bool is_whole) {
  constexpr std::size_t kObservedColumns = 64;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const Expr& column = columns[index];
    check_text(column);
    const bool is_empty = column.type == Type::node_set && index < kObservedColumns &&
                          (observed.matched_columns >> index & 1U) == 0;
    if (!is_empty || column.kind != Expr::Kind::path) {
      check_path_names(column, {.is_relative = true, .is_required = column.type != Type::boolean},
                       vocabulary, false);
      continue;
    }
    std::optional<std::string> cause;
    for (const Step& step : column.steps) {
      if (!cause && tests_name(step)) cause = missing_name(step, vocabulary);
    }
    if (!cause && !is_whole) continue;
    if (!cause) {
      cause = is_absolute(column)
                  ? "a path that starts with '/' starts at the root, and not at the row"
                  : "its path starts at the row, and './/' in front of a name looks at any depth";
    }
    add(formatted("no row has the column '{}': {}", titles[index], *cause));
  }
}

void Notes::check_values(const Observations& observed) {
  if (observed.met_exponent) {
    add(Difference::exponent,
        "a value with an exponent or a plus sign, such as 1.0E-4, was read as a number, and is "
        "none in "
        "XPath 1.0; --lang xquery reads it");
  }
  if (observed.met_long_integer) add(Difference::long_integer, kLongIntegerNote);
  if (observed.ordered_text) {
    add(Difference::order,
        "'<' and '>' compare numbers in XPath 1.0, and met text that is none; --lang xquery "
        "compares text");
  }
  if (observed.apostrophes == 0) return;
  add(
      formatted("{} {} got a leading apostrophe, so that no spreadsheet runs {} as a formula; "
                "--raw leaves that out",
                observed.apostrophes, observed.apostrophes == 1 ? "cell" : "cells",
                observed.apostrophes == 1 ? "it" : "one"));
}

std::vector<std::string> Notes::take() {
  const auto first = static_cast<std::ptrdiff_t>(std::exchange(taken_, notes_.size()));
  return {notes_.begin() + first, notes_.end()};
}

void Notes::add(std::string note) {
  if (std::ranges::find(notes_, note) == notes_.end()) notes_.push_back(std::move(note));
}

void Notes::add(Difference difference, std::string note) {
  const unsigned bit = 1U << static_cast<unsigned>(difference);
  if (names_xquery_ && (std::exchange(differences_, differences_ | bit) & bit) == 0)
    add(std::move(note));
}

}  // namespace coppice::xpath
