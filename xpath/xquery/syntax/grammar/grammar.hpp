// XQuery 3.1's grammar, by recursive descent. It finds the syntax errors, refuses the parts of the
// language that Coppice leaves out, and bounds the tree's height so that later passes can recurse.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "xpath/xquery/syntax/grammar/scanner.hpp"
#include "xpath/xquery/syntax/grammar/tree.hpp"

namespace coppice::xquery::syntax {

class Grammar {
 public:
  /// Reads `text` from `start` to its end, with one of the next three functions.
  explicit Grammar(std::string_view text, std::size_t start = 0) : in_(text, start) {}

  Query main_module();
  Tree whole_expression();
  /// A builtin's signature, as a `function` with no body.
  Tree signature();

 private:
  /// Counts one level of the parser's recursion while it lives.
  class Nested {
   public:
    explicit Nested(Grammar& grammar);
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    ~Nested() { --grammar_.nesting_; }

   private:
    Grammar& grammar_;
  };

  // operators.cpp
  void add(Tree& parent, Tree part) const;
  /// Adds a part that the core nests around the earlier ones, and that so adds a level.
  void add_level(Tree& parent, Tree part) const;
  template <typename... Parts>
  Tree make(Form form, std::uint32_t offset, std::string_view text, Parts&&... parts) const {
    Tree tree{.form = form, .offset = offset, .text = std::string{text}};
    (add(tree, std::forward<Parts>(parts)), ...);
    return tree;
  }
  /// A tree of `form` that has the name which comes next.
  Tree named(Form form, std::string_view what);
  Tree expression();
  Tree single();
  Tree enclosed();
  Tree parenthesized();
  Tree binary(int least_precedence);
  Tree typed();
  Tree arrows();
  Tree unary();
  Tree value();
  Tree extension();

  // paths.cpp
  Tree path();
  bool at_step();
  Tree step();
  Tree axis_step(std::string_view axis, std::uint32_t offset);
  Tree postfix(Tree base);
  Tree lookup(Tree base);
  void arguments(Tree& call);
  /// Is absent if an axis step comes next.
  Tree primary();
  Tree named_primary();
  Tree variable();
  Tree map_constructor();
  Tree square_array();
  void check_function_name(const Tree& named) const;

  // control.cpp
  Tree flwor();
  bool clause(Tree& flwor);
  Tree binding(bool may_have_type);
  Tree for_binding();
  Tree window();
  Tree window_edge(std::string_view keyword);
  Tree collation();
  Tree order_by();
  Tree group_by();
  Tree quantified();
  Tree conditional();
  Tree switch_expression();
  Tree typeswitch();
  Tree try_catch();
  void refuse_update();

  // markup.cpp
  Tree direct_constructor();
  Tree direct_element(std::uint32_t offset);
  Tree direct_attribute();
  void element_content(Tree& element);
  bool at_computed_constructor();
  Tree computed_constructor();
  Tree string_constructor();

  // type_syntax.cpp
  Tree type_declaration();
  Tree sequence_type();
  Tree item_type();
  bool at_kind_test();
  Tree kind_test();
  Tree name_test();
  Tree annotations();

  // prolog.cpp
  void version();
  /// Each is absent if no declaration of its part of the prolog comes next.
  Tree early_declaration();
  Tree late_declaration();
  Tree default_declaration(std::uint32_t offset);
  Tree decimal_format(Tree format);
  Tree keyword(std::initializer_list<std::string_view> choices);
  void initializer(Tree& declaration);
  /// Adds the parameters and the result type to a `function`.
  void function_head(Tree& function);
  void expect_end();

  Scanner in_;
  std::size_t nesting_ = 0;
};

}  // namespace coppice::xquery::syntax
