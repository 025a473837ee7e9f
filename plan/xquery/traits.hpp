// What can be proved of an expression's value before it is evaluated. Each rewrite asks for the
// traits that make it exact. A trait that is false only means that it is not known.
#pragma once

#include <map>

#include "plan/xquery/program.hpp"

namespace coppice::xquery {

struct Traits {
  // What every item is.
  bool nodes = false;
  bool atomic = false;
  bool text = false;  // a string or an untyped value
  bool boolean = false;
  bool number = false;
  // How many there are, unless it fails.
  bool some = false;
  bool at_most_one = false;
  // Of nodes.
  bool ordered = false;   // in document order, without repeats
  bool disjoint = false;  // ordered, and none lies inside another
  bool covered = false;   // they belong to the documents that the query covers
  bool never_fails = false;

  bool single() const { return some && at_most_one; }
};

class TraitFinder {
 public:
  /// The program must outlive this.
  explicit TraitFinder(const Program& program) : program_(&program) {}

  Traits of(const Expr& expr);
  /// Learns the traits of the variables that a clause, a path or a filter binds.
  void bind(const Expr& binder);
  /// Whether each evaluation may give nodes that no other gives.
  bool constructs(const Expr& expr);
  /// Whether the expression's effective boolean value never fails.
  bool is_safe_condition(const Expr& expr);

 private:
  void bind_loop(const core::For& loop, const Traits& items);
  static Traits of_step(const core::Step& step, Traits from);
  Traits of_flwor(const Expr& flwor);
  Traits of_call(const Expr& call);
  Traits of_choice(std::span<const Expr> choices);
  Traits of_global(GlobalId id);
  Traits of_operator(const Expr& expr);

  const Program* program_;
  std::map<VariableId, Traits> variables_;
  std::map<GlobalId, Traits> globals_;
  std::optional<bool> functions_construct_;
};

/// Whether every node of `expr` lies at or beneath the one node of `variable`.
bool stays_beneath(const Expr& expr, VariableId variable);

}  // namespace coppice::xquery
