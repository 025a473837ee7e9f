// The kinds of expression in XQuery's core, to which the parser reduces the whole language. Each
// struct holds what is particular to its kind, and its comment lists the expression's operands.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "xpath/xquery/core/variable_id.hpp"
#include "xpath/xquery/model/builtin.hpp"
#include "xpath/xquery/model/closure.hpp"
#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/operators.hpp"
#include "xpath/xquery/model/sequence_type.hpp"

namespace coppice::xquery {

namespace core {

/// The base of a kind that has no members.
struct Plain {
  static auto fields(auto& /*self*/) { return std::tie(); }
};

/// An atomic value, which owns its bytes.
struct Literal {
  Item value;
  static auto fields(auto& self) { return std::tie(self.value); }
};

/// The focus is three variables like any other.
struct Variable {
  VariableId id{};
  static auto fields(auto& self) { return std::tie(self.id); }
};

/// A variable of the prolog.
struct Global {
  GlobalId id{};
  static auto fields(auto& self) { return std::tie(self.id); }
};

/// The document nodes that the query covers: `collection()`, and the focus of the query's top
/// level.
struct Roots : Plain {};

/// Any number of operands, one after another.
struct Concatenate : Plain {};

/// (first, last), each an `xs:integer?`.
struct Range : Plain {};

/// (nodes): all that they reach, in document order. Any other item is XPTY0019, or XPTY0020 for
/// the context item.
struct Step {
  Axis axis = Axis::child;
  NodeTest test;
  bool from_context_item = true;
  static auto fields(auto& self) { return std::tie(self.axis, self.test, self.from_context_item); }
};

struct Focus {
  VariableId item{};
  VariableId position{};
  VariableId size{};
  static auto fields(auto& self) { return std::tie(self.item, self.position, self.size); }
};

/// (left, right): the operator `/`. `right` sees the focus.
struct Path {
  Focus focus;
  static auto fields(auto& self) { return std::tie(self.focus); }
};

/// (items, predicate): the predicate sees the focus, and a number stands for a position.
struct Filter {
  Focus focus;
  bool from_end = false;  // positions count backwards, as on a reverse axis
  static auto fields(auto& self) { return std::tie(self.focus, self.from_end); }
};

/// (condition, then, else). This and the next two take effective boolean values.
struct If : Plain {};
/// Two or more operands, from left to right.
struct And : Plain {};
struct Or : Plain {};

/// (items): `fn:data`.
struct Atomize : Plain {};

/// (left, right), both atomized.
struct Compare {
  Comparison comparison = Comparison::equal;
  bool is_general = true;  // `=`, and not `eq`
  static auto fields(auto& self) { return std::tie(self.comparison, self.is_general); }
};

/// (left, right), both atomized.
struct Calculate {
  Arithmetic operation = Arithmetic::add;
  static auto fields(auto& self) { return std::tie(self.operation); }
};

/// (items)
struct InstanceOf {
  SequenceType type;
  static auto fields(auto& self) { return std::tie(self.type); }
};

/// (items): the same items, or the error `code` unless they have the type. With `converts`, the
/// function conversion rules apply first; the operand of an atomic type is already atomized.
struct Require {
  SequenceType type;
  bool converts = false;
  std::string code = "XPTY0004";
  std::string role;  // for the message, such as "argument 1 of fn:abs"
  static auto fields(auto& self) {
    return std::tie(self.type, self.converts, self.code, self.role);
  }
};

/// (atomized items): `cast as`, or with `only_tests`, `castable as`.
struct Cast {
  Type target = Type::string;
  bool allows_none = false;
  bool only_tests = false;
  Namespaces namespaces;  // for a cast to `xs:QName`
  static auto fields(auto& self) {
    return std::tie(self.target, self.allows_none, self.only_tests, self.namespaces);
  }
};

/// (arguments...), already converted: a builtin with no `body`.
struct CallBuiltin {
  BuiltinId builtin{};
  static auto fields(auto& self) { return std::tie(self.builtin); }
};

/// (arguments...): a function of the module that has captured nothing.
struct CallFunction {
  FunctionId function{};
  static auto fields(auto& self) { return std::tie(self.function); }
};

/// (a value for each of the function's `captures`): a function item.
struct MakeClosure {
  FunctionId function{};
  static auto fields(auto& self) { return std::tie(self.function); }
};

/// (function, arguments...): calls a function item, a map or an array. With `spreads`, as in
/// `fn:apply`, the one argument is an array of the arguments.
struct CallItem {
  bool spreads = false;
  static auto fields(auto& self) { return std::tie(self.spreads); }
};

/// (items, start, next): `next` gives the new `total` for each `item` in turn, from the left.
struct Fold {
  VariableId total{};
  VariableId item{};
  static auto fields(auto& self) { return std::tie(self.total, self.item); }
};

/// (body, a handler for each of `catches`). A handler sees `caught`, an array of the error's code,
/// description, value, line and column.
struct Try {
  std::vector<std::vector<NodeTest>> catches;  // the name tests of each clause
  VariableId caught{};
  static auto fields(auto& self) { return std::tie(self.catches, self.caught); }
};

/// (the atomized name if it is computed, content...). Each enclosed expression, run of literal
/// text, direct attribute or direct child is one operand, and literal text is a string. The content
/// of any kind but a document or an element is atomized.
struct Construct {
  NodeKind kind = NodeKind::element;
  bool has_computed_name = false;
  QName name;
  /// What a direct element's start tag declares, with the declarations of the direct elements
  /// around it; or all that are in scope, to resolve a computed name.
  Namespaces namespaces;
  bool is_direct = false;
  static auto fields(auto& self) {
    return std::tie(self.kind, self.has_computed_name, self.name, self.namespaces, self.is_direct);
  }
};

/// (name): the stored documents that an `xs:string?` names.
struct Documents {
  enum class By : std::uint8_t { name, name_if_present, collection };
  By by = By::name;
  static auto fields(auto& self) { return std::tie(self.by); }
};

/// (clauses..., result). clauses.hpp has the clauses.
struct Flwor : Plain {};

}  // namespace core

}  // namespace coppice::xquery
