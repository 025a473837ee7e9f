#include "coordinator/records/field_reader.hpp"

#include <algorithm>

#include "xpath/strings.hpp"

namespace coppice::coordinator::records {

std::unique_ptr<FieldReader> FieldReader::of(const MatchPaths& paths) {
  auto reader = std::make_unique<FieldReader>();
  std::optional<Term> key = paths.key ? reader->compile(*paths.key) : Term();
  std::optional<Term> version = paths.version ? reader->compile(*paths.version) : Term();
  if (!key || !version) return nullptr;
  reader->key_ = std::move(*key);
  reader->version_ = std::move(*version);
  return reader;
}

std::optional<FieldReader::Term> FieldReader::compile(const xpath::Expr& expr) {
  using Kind = xpath::Expr::Kind;
  using xpath::Function;
  if (expr.kind == Kind::literal) return Term{.literal = expr.literal};
  if (const auto branches = branches_of(expr, false)) {
    Selection& selection = selections_.emplace_back();
    for (const std::vector<plan::PathStep>& steps : *branches) {
      if (!add_branch(steps, selection)) return std::nullopt;
    }
    return Term{Term::Kind::selection, selections_.size() - 1};
  }
  if (expr.kind != Kind::call) return std::nullopt;
  if (expr.function == Function::name || expr.function == Function::local_name) {
    if (expr.operands.at(0).kind != Kind::context) return std::nullopt;
    return Term{expr.function == Function::name ? Term::Kind::name : Term::Kind::local_name};
  }
  const bool joins = expr.function == Function::concat || expr.function == Function::string;
  if (!joins && expr.function != Function::normalize_space) return std::nullopt;
  Term term{joins ? Term::Kind::joined : Term::Kind::normalised};
  for (const xpath::Expr& operand : expr.operands) {
    std::optional<Term> compiled = compile(operand);
    if (!compiled) return std::nullopt;
    term.operands.push_back(std::move(*compiled));
  }
  return term;
}

bool FieldReader::add_branch(std::span<const plan::PathStep> steps, Selection& selection) {
  const plan::Step last = steps.empty() ? plan::Step() : steps.back().step;
  const bool is_attribute = last.principal == storage::NodeKind::attribute;
  const bool is_text =
      last.principal == storage::NodeKind::element && last.test.kind == xpath::NodeTest::Kind::text;
  if (!is_attribute && !is_text) {
    const std::optional<States> end = automaton_.add(steps);
    selection.elements |= end.value_or(0);
    tag_states_ |= selection.elements;
    return end.has_value();
  }
  const bool goes_deep = last.axis == xpath::Axis::descendant;
  if (!steps.back().predicates.empty() || (!goes_deep && last.axis != xpath::Axis::child))
    return false;
  const std::optional<States> parent = automaton_.add(steps.first(steps.size() - 1), goes_deep);
  if (!parent) return false;
  if (is_text) {
    selection.texts |= *parent;
    text_states_ |= *parent;
    return true;
  }
  const std::optional<std::uint64_t> test = automaton_.add_attribute_test(last);
  selection.attributes.emplace_back(*parent, test.value_or(0));
  tag_states_ |= *parent;
  return test.has_value();
}

void FieldReader::begin(const xml::Name& name, Attributes attributes) {
  name_ = name.qualified;
  open_.clear();
  reading_ = 0;
  for (Selection& selection : selections_) {
    selection.found.items = 0;
    selection.found.first.clear();
    selection.open_at = 0;
  }
  enter(automaton_.start(), attributes);
}

void FieldReader::take_tag(Attributes attributes) {
  const States states = open_.back();
  for (Selection& selection : selections_) {
    if ((states & selection.elements) != 0 && ++selection.found.items == 1) {
      selection.open_at = open_.size();
      ++reading_;
    }
    std::uint64_t tests = 0;
    for (const auto& [parent, test] : selection.attributes)
      tests |= (states & parent) != 0 ? test : 0;
    if (tests == 0) continue;
    for (const xml::Attribute& attribute : attributes) {
      if ((automaton_.tests_passed(attribute.name) & tests) != 0 && ++selection.found.items == 1) {
        selection.found.first = attribute.value;
      }
    }
  }
}

void FieldReader::take_text(std::string_view piece) {
  for (Selection& selection : selections_) {
    const bool is_selected = (open_.back() & selection.texts) != 0;
    if (is_selected && !is_in_text_) ++selection.found.items;
    if (selection.open_at > 0 || (is_selected && selection.found.items == 1))
      selection.found.first += piece;
  }
  is_in_text_ = true;
}

void FieldReader::stop_reading() {
  for (Selection& selection : selections_) {
    if (selection.open_at != open_.size()) continue;
    selection.open_at = 0;
    --reading_;
  }
}

void FieldReader::finish(Match& match) const {
  const auto fill = [this](const Term& term, Field& field) {
    field.items = term.kind == Term::Kind::selection ? selections_[term.selection].found.items : 1;
    field.first.clear();
    append_value(term, field.first);
  };
  fill(key_, match.key);
  fill(version_, match.version);
}

void FieldReader::append_value(const Term& term, std::string& out) const {
  switch (term.kind) {
    case Term::Kind::selection: out += selections_[term.selection].found.first; break;
    case Term::Kind::literal: out += term.literal; break;
    case Term::Kind::name: out += name_; break;
    case Term::Kind::local_name: out.append(name_, name_.find(':') + 1); break;
    case Term::Kind::joined:
      for (const Term& operand : term.operands) append_value(operand, out);
      break;
    case Term::Kind::normalised: {
      std::string text;
      append_value(term.operands.at(0), text);
      xpath::normalize_space(text, out);
    }
  }
}

}  // namespace coppice::coordinator::records
