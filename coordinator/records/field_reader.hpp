// Takes the key and the version of a record from its events as they pass. It follows downward
// paths, and `concat`, `string`, `normalize-space`, `name` and `local-name` of them.
#pragma once

#include <memory>
#include <vector>

#include "coordinator/records/path_automaton.hpp"
#include "coordinator/records/splitter.hpp"

namespace coppice::coordinator::records {

class FieldReader {
 public:
  using Attributes = PathAutomaton::Attributes;

  /// Null if the key or the version needs more than it can do.
  static std::unique_ptr<FieldReader> of(const MatchPaths& paths);

  /// Takes the start tag of the record itself.
  void begin(const xml::Name& name, Attributes attributes);
  void start_element(const xml::Name& name, Attributes attributes) {
    enter(automaton_.next(open_.back(), name, attributes), attributes);
  }
  void end_element() {
    is_in_text_ = false;
    if (reading_ > 0) stop_reading();
    open_.pop_back();
  }
  void text(std::string_view piece) {
    if (reading_ > 0 || (open_.back() & text_states_) != 0) take_text(piece);
  }
  /// For a comment or an instruction, which parts two text nodes.
  void end_text() { is_in_text_ = false; }
  /// Fills in the key and the version, once the record's own element has ended.
  void finish(Match& match) const;

 private:
  using States = PathAutomaton::States;

  /// A union of paths, and what it has selected in this record.
  struct Selection {
    States elements = 0;
    States texts = 0;  // the states of their parents
    std::vector<std::pair<States, std::uint64_t>>
        attributes;  // of the element, and the name's test
    Field found;
    std::size_t open_at = 0;  // the depth of the first, while that is an open element; else 0
  };

  /// An expression of the kinds that it follows.
  struct Term {
    enum class Kind : std::uint8_t { selection, literal, name, local_name, joined, normalised };

    Kind kind = Kind::literal;
    std::size_t selection = 0;
    std::string literal;
    std::vector<Term> operands;
  };

  std::optional<Term> compile(const xpath::Expr& expr);
  bool add_branch(std::span<const plan::PathStep> steps, Selection& selection);
  void enter(States states, Attributes attributes) {
    is_in_text_ = false;
    open_.push_back(states);
    if ((states & tag_states_) != 0) take_tag(attributes);
  }
  void take_tag(Attributes attributes);
  void take_text(std::string_view piece);
  void stop_reading();
  void append_value(const Term& term, std::string& out) const;

  PathAutomaton automaton_;
  std::vector<Selection> selections_;
  States tag_states_ = 0;   // at which some selection takes the element or an attribute
  States text_states_ = 0;  // at which one takes the text
  Term key_;
  Term version_;

  std::string name_;          // of the record
  std::vector<States> open_;  // from the record down
  std::size_t reading_ = 0;   // the selections that are inside their first element
  bool is_in_text_ = false;
};

}  // namespace coppice::coordinator::records
