// Reduces a query's syntax tree to the core: it resolves every name, raises the static errors that
// are not of syntax, and spells out the focus, atomization and conversions. It optimises nothing.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "xpath/parser.hpp"
#include "xpath/xquery/core/expr.hpp"
#include "xpath/xquery/syntax/grammar/tree.hpp"
#include "xpath/xquery/syntax/reduction/names.hpp"
#include "xpath/xquery/syntax/reduction/scope.hpp"

namespace coppice::xquery::syntax {

using Exprs = std::vector<Expr>;

/// Moves or copies its arguments, as they are passed.
template <typename... Operands>
Exprs exprs(Operands&&... operands) {
  Exprs all;
  all.reserve(sizeof...(operands));
  (all.push_back(std::forward<Operands>(operands)), ...);
  return all;
}

Expr literal(Item value, std::uint32_t offset);
Expr use_of(VariableId id, std::uint32_t offset);
Expr atomized(Expr items);
Expr let_clause(VariableId id, Expr value);
/// A FLWOR expression, or only `result` if there are no clauses.
Expr after_clauses(Exprs clauses, Expr result, std::uint32_t offset);
/// `items`, checked against `type` with no conversion.
Expr required(Expr items, SequenceType type, std::string role);

class Reducer {
 public:
  /// Errors point into `text`. Both arguments must outlive this.
  Reducer(std::string_view text, const xpath::Bindings& bindings);

  /// The declarations may come in any order. Call this once.
  Module reduce_query(const Query& query);

 private:
  /// Where the context item, its position and the size come from.
  struct Focus {
    enum class Kind : std::uint8_t { absent, roots, global, variables };
    Kind kind = Kind::absent;
    core::Focus variables;
    GlobalId global{};
    bool is_used = false;
  };

  /// The function that a name and an arity stand for.
  struct Callee {
    enum class Kind : std::uint8_t { declared, library, supplied, constructor };
    Kind kind = Kind::declared;
    Signature signature;
    FunctionId function{};  // if declared
    BuiltinId builtin{};    // if of the library
  };

  /// The clauses of a FLWOR expression so far.
  struct Clauses {
    Exprs all;
    std::size_t mark = 0;  // of the scope around the expression
  };

  // declarations.cpp
  void apply_settings(const std::vector<Tree>& declarations);
  void apply_setter(const Tree& setter);
  void declare_namespace(const Tree& declaration);
  void declare_decimal_format(const Tree& declaration);
  void declare_variable(const Tree& declaration);
  void declare_function(const Tree& declaration);
  void declare_context(const Tree& declaration);
  void define_variable(const Tree& declaration);
  /// The URI as the core has it. An unknown collation is the error `code`.
  std::string collation(const Tree& uri, std::string_view code) const;
  GlobalId add_global(Expr value);
  void check_height(const Expr& expr, std::size_t depth) const;
  /// Counts parts of the core that no part of the text pays for, and bounds them.
  void charge(std::size_t parts, std::uint32_t offset);

  // expressions.cpp
  Expr reduce(const Tree& tree);
  Exprs reduce_parts(const Tree& tree, std::size_t first = 0);
  Expr number(const Tree& tree);
  Expr variable(const Tree& tree);
  Expr binary(const Tree& tree);
  Expr type_operator(const Tree& tree);
  Expr cast_to(Expr items, core::Cast cast, std::uint32_t offset);
  Expr extension(const Tree& tree);
  Expr container(const Tree& tree);
  /// An expression that raises the dynamic error `code`.
  Expr raise(std::string_view code, std::string_view description, std::uint32_t offset);

  // steps.cpp
  core::Focus new_focus();
  Expr under_focus(const Focus& focus, const std::function<Expr()>& reduce_inside);
  Expr under_focus(const core::Focus& variables, const Tree& tree);
  /// The context item, or its position or the size, as `part` chooses.
  Expr from_focus(VariableId core::Focus::*part, std::uint32_t offset);
  Expr root(std::uint32_t offset);
  core::Step axis_and_test(const Tree& step) const;
  Expr step(const Tree& tree);
  Expr filter(Expr items, const Tree& predicate, bool from_end);
  Expr path(const Tree& tree);
  Expr simple_map(const Tree& tree);

  // tuples.cpp
  /// Gives a `binding` an id, and puts it in scope. An absent one gives `kNoVariable`.
  VariableId bind(const Tree& binding);
  Expr checked(Expr value, const Tree& binding);
  /// A condition that is true, unless `items` has an error, which it then raises.
  Expr evaluates(Expr items);
  /// Adds a clause after each of these `let`s whose value is checked and never used.
  void force_unused_checks(Exprs& clauses);
  Expr flwor(const Tree& tree);
  void add_clause(const Tree& clause, Clauses& clauses);
  Expr for_clause(const Tree& clause);
  Expr order_by(const Tree& clause);
  void group_by(const Tree& clause, Clauses& clauses);
  void window(const Tree& clause, Clauses& clauses);
  Expr quantified(const Tree& tree);

  // branches.cpp
  Expr conditional(const Tree& tree);
  Expr switch_expression(const Tree& tree);
  Expr typeswitch(const Tree& tree);
  Expr try_catch(const Tree& tree);
  Expr handler(const Tree& body, VariableId caught);

  // constructors.cpp
  Namespaces copied(const Namespaces& namespaces, std::uint32_t offset);
  void declare_namespaces(const Tree& attributes);
  Expr direct_element(const Tree& tree);
  Expr constructor(const Tree& tree);

  // calls.cpp
  const Tree& signature_tree(std::string_view text);
  static Signature signature_of(const Tree& function, const Names& names);
  std::optional<Callee> find_callee(const QName& name, std::size_t arity);
  Callee callee(const Tree& named, std::size_t arity);
  [[noreturn]] void refuse_unknown(const Tree& named, const QName& name, std::size_t arity) const;
  Expr static_call(const Tree& tree);
  Expr call(const Callee& callee, Exprs arguments, std::uint32_t offset);
  /// Calls a builtin by its name in the table, such as `fn:count`.
  Expr call(std::string_view name, Exprs arguments, std::uint32_t offset);
  Expr expand(const Callee& callee, Exprs arguments, std::uint32_t offset);
  /// Applies the function conversion rules. The library calls a function that it is given with
  /// arguments that need none.
  Expr converted(Expr value, const SequenceType& type, std::string role, bool for_library = false);

  // closures.cpp
  FunctionId add_function(Function function);
  /// The parameters and the body of a `function`.
  Function definition(const Tree& tree, Signature signature);
  /// A function item. Variables with ids before `first_own` are captured.
  Expr close_over(Function function, VariableId first_own, std::uint32_t offset);
  /// A function item whose body `body_for` makes from the uses of its parameters.
  Expr closure(Signature signature, std::uint32_t offset,
               const std::function<Expr(Exprs)>& body_for);
  Expr inline_function(const Tree& tree);
  Expr function_reference(const Tree& tree);
  Expr reference_to(const Callee& callee, std::uint32_t offset);
  Expr partial_application(const Tree& tree);
  /// `then`, if the function item in `function` has this arity.
  Expr if_arity(VariableId function, std::size_t arity, const std::string& role, Expr then);
  Expr coerced(Expr value, const SequenceType& type, const std::string& role, bool for_library);

  // supplied.cpp
  /// The signatures of the builtins that reduce to the core, and not to a call of the library.
  static std::span<const std::string_view> supplied_signatures();
  Expr supplied(const Callee& callee, Exprs arguments, std::uint32_t offset);
  Expr documents(std::string_view function, Exprs arguments, std::uint32_t offset);
  Expr fold(bool from_left, Exprs arguments, std::uint32_t offset);
  /// `function-lookup`, if the arguments of this call are constants.
  std::optional<Expr> constant_lookup(const Tree& call);
  Expr dynamic_lookup(Exprs arguments, std::uint32_t offset);
  std::vector<Callee> all_callees();
  FunctionId lookup_function(bool has_focus, std::uint32_t offset);

  std::string_view text_;
  const xpath::Bindings& bindings_;
  Module module_;
  Names query_names_;
  Names library_names_;
  Names* names_ = &query_names_;  // the library's, inside the body of a builtin
  Scope scope_;
  Focus focus_;
  bool keeps_boundary_space_ = false;
  bool empty_is_greatest_ = false;

  std::map<std::string, GlobalId> globals_;
  std::optional<GlobalId> being_defined_;
  std::map<std::pair<std::string, std::size_t>, FunctionId> functions_;
  std::set<VariableId> used_;
  std::set<VariableId> may_fail_;  // the named ones that can hold an error: all but a loop's
  std::map<std::string_view, Tree> signature_trees_;
  /// The builtins whose bodies are being reduced, with an id for those that call themselves.
  std::map<BuiltinId, std::optional<FunctionId>> expanding_;
  std::array<std::optional<FunctionId>, 2> lookup_functions_;  // without a focus, and with one
  std::size_t charged_ = 0;
};

}  // namespace coppice::xquery::syntax
