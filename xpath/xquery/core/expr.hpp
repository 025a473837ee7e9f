// A query in XQuery's core: a tree of expressions, and the functions and variables of its prolog.
// The parser builds it, the planner rewrites it, and the workers evaluate it.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "base/id_vector.hpp"
#include "xpath/xquery/core/clauses.hpp"
#include "xpath/xquery/core/kinds.hpp"
#include "xpath/xquery/core/rewritten.hpp"
#include "xpath/xquery/model/settings.hpp"

namespace coppice::xquery {

/// The default is the empty sequence.
struct Expr {
  using Kind =
      std::variant<core::Concatenate, core::Literal, core::Variable, core::Global, core::Roots,
                   core::Range, core::Step, core::Path, core::Filter, core::If, core::And, core::Or,
                   core::Atomize, core::Compare, core::Calculate, core::InstanceOf, core::Require,
                   core::Cast, core::CallBuiltin, core::CallFunction, core::MakeClosure,
                   core::CallItem, core::Fold, core::Try, core::Construct, core::Documents,
                   core::Flwor, core::For, core::Let, core::Where, core::Count, core::OrderBy,
                   core::GroupBy, core::Window, core::DocumentOrder, core::Descend, core::Scan,
                   core::CountScan, core::HasItems, core::Memoize, core::Tabulate, core::Join,
                   core::Receive>;

  // Defined apart, since compiling them for so many kinds is slow.
  Expr();
  Expr(Kind its_kind, std::vector<Expr> its_operands, std::uint32_t its_offset);
  Expr(const Expr& other);
  Expr(Expr&& other) noexcept;
  Expr& operator=(const Expr& other);
  Expr& operator=(Expr&& other) noexcept;
  ~Expr();

  template <typename T>
  bool is() const {
    return std::holds_alternative<T>(kind);
  }
  /// Null if the expression is of another kind.
  template <typename T>
  const T* get_if() const {
    return std::get_if<T>(&kind);
  }
  template <typename T>
  T* get_if() {
    return std::get_if<T>(&kind);
  }
  template <typename T>
  const T& as() const {
    return std::get<T>(kind);
  }
  template <typename T>
  T& as() {
    return std::get<T>(kind);
  }

  Kind kind;
  std::vector<Expr> operands;
  std::uint32_t offset = 0;  // of the byte in the query at which its errors point

  static auto fields(auto& self) { return std::tie(self.kind, self.operands, self.offset); }
};

/// An expression of `kind`. The operands are moved or copied, as they are passed.
template <typename... Operands>
Expr make_expr(std::uint32_t offset, Expr::Kind kind, Operands&&... operands) {
  std::vector<Expr> all;
  all.reserve(sizeof...(operands));
  (all.push_back(std::forward<Operands>(operands)), ...);
  return {std::move(kind), std::move(all), offset};
}

/// A declared or inline function, or a builtin that is defined in XQuery. The body itself converts
/// the arguments and the result, and sees no variables but these.
struct Function {
  Signature signature;
  std::vector<VariableId> parameters;
  std::vector<VariableId> captures;
  Expr body;

  static auto fields(auto& self) {
    return std::tie(self.signature, self.parameters, self.captures, self.body);
  }
};

struct Module {
  Settings settings;
  IdVector<FunctionId, Function> functions;
  IdVector<GlobalId, Expr> globals;  // each is evaluated when it is first used
  Expr body;
  /// `--column`'s expressions. They see `column_focus`.
  std::vector<Expr> columns;
  core::Focus column_focus;
  /// The name that each variable was written with, for `explain`. It is empty for a hidden one.
  IdVector<VariableId, std::string> variable_names = IdVector<VariableId, std::string>(1);

  VariableId add_variable(std::string name = {});
};

}  // namespace coppice::xquery
