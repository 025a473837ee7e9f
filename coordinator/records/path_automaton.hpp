// Follows a few downward paths through start tags, with one bit for each step. The splitters find
// records with one, and the keys inside a record with another.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plan/shapes.hpp"
#include "xml/handler.hpp"

namespace coppice::coordinator::records {

/// A nondeterministic automaton whose set of states is one word. A step goes to a child or a
/// descendant element, and its predicates may only test that element's attributes.
class PathAutomaton {
 public:
  using States = std::uint64_t;
  using Attributes = std::span<const xml::Attribute>;

  /// Adds a path, and returns the state at its end. It gives nothing if the path has a step of
  /// another kind or there is no room, and the automaton is then of no use. With `holds_below`, the
  /// end state holds at the descendants too. All paths come before the first `next`.
  std::optional<States> add(std::span<const plan::PathStep> steps, bool holds_below = false);
  /// Adds a test of an attribute's name, and returns its bit for `tests_passed`.
  std::optional<std::uint64_t> add_attribute_test(const plan::Step& step);

  /// The states of the node at which the paths start.
  States start() const { return start_; }
  /// The states of an element whose parent has the states `from`.
  States next(States from, const xml::Name& name, Attributes attributes) {
    if (from == 0) return 0;
    States moving = from & known(name).steps;
    if ((moving & guarded_) != 0) moving &= ~failing(moving, attributes);
    return moving << 1 | (from & staying_);
  }
  std::uint64_t tests_passed(const xml::Name& attribute) {
    return known(attribute).attribute_tests;
  }

 private:
  /// What a name matches, as that of an element and as that of an attribute.
  struct NameMatches {
    States steps = 0;
    std::uint64_t attribute_tests = 0;
    bool is_known = false;
  };

  /// A step's predicate: that the element has some attribute, perhaps with some value.
  struct Guard {
    States step = 0;
    std::uint64_t attribute_test = 0;
    std::optional<std::string> value;
  };

  const NameMatches& known(const xml::Name& name) {
    return name.id < names_.size() && names_[name.id].is_known ? names_[name.id] : learn(name);
  }
  const NameMatches& learn(const xml::Name& name);
  bool add_guard(States step, const xpath::Expr& condition);
  /// Those of the steps that have a guard which the attributes fail.
  States failing(States steps, Attributes attributes);

  unsigned used_ = 0;  // bits
  States start_ = 0;
  States staying_ = 0;
  States guarded_ = 0;
  std::vector<std::pair<States, plan::Step>> steps_;
  std::vector<plan::Step> attribute_tests_;
  std::vector<Guard> guards_;
  std::vector<NameMatches> names_;  // by the reader's ids
};

/// The steps of each path of a union, or of one path. It gives nothing unless all start at the
/// context node, or with `from_root` at the root too. The steps point into `expr`.
std::optional<std::vector<std::vector<plan::PathStep>>> branches_of(const xpath::Expr& expr,
                                                                    bool from_root);

}  // namespace coppice::coordinator::records
