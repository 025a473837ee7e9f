// Chooses how each form of expression is reduced, and reduces literals, variables and operators.

#include <algorithm>
#include <charconv>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "base/nearest.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

// These three are in the order of their enumerations.
constexpr std::array<std::string_view, 6> kGeneralComparisons{"=", "!=", "<", "<=", ">", ">="};
constexpr std::array<std::string_view, 6> kValueComparisons{"eq", "ne", "lt", "le", "gt", "ge"};
constexpr std::array<std::string_view, 6> kArithmetic{"+", "-", "*", "div", "idiv", "mod"};

template <typename Enumeration>
std::optional<Enumeration> operator_in(std::span<const std::string_view> tokens,
                                       std::string_view token) {
  const auto found = std::ranges::find(tokens, token);
  if (found == tokens.end()) return std::nullopt;
  return static_cast<Enumeration>(found - tokens.begin());
}

std::string builtin_for_operator(const std::string& token) {
  if (token == "||") return "fn:concat";
  if (token == "|") return "op:union";
  if (token == "<<") return "op:precedes";
  if (token == ">>") return "op:follows";
  return "op:" + token;
}

}  // namespace

Expr literal(Item value, std::uint32_t offset) {
  return make_expr(offset, core::Literal{std::move(value)});
}

Expr use_of(VariableId id, std::uint32_t offset) { return make_expr(offset, core::Variable{id}); }

Expr atomized(Expr items) {
  const std::uint32_t offset = items.offset;
  return make_expr(offset, core::Atomize{}, std::move(items));
}

Expr let_clause(VariableId id, Expr value) {
  const std::uint32_t offset = value.offset;
  return make_expr(offset, core::Let{id}, std::move(value));
}

Expr after_clauses(Exprs clauses, Expr result, std::uint32_t offset) {
  if (clauses.empty()) return result;
  clauses.push_back(std::move(result));
  return {core::Flwor{}, std::move(clauses), offset};
}

Expr required(Expr items, SequenceType type, std::string role) {
  if (type.is_anything()) return items;
  const std::uint32_t offset = items.offset;
  return make_expr(offset, core::Require{.type = std::move(type), .role = std::move(role)},
                   std::move(items));
}

Expr Reducer::reduce(const Tree& tree) {
  switch (tree.form) {
    case Form::string:
    case Form::characters:
    case Form::boundary_space: return literal(Item::of_text(tree.text), tree.offset);
    case Form::integer:
    case Form::decimal:
    case Form::double_: return number(tree);
    case Form::variable: return variable(tree);
    case Form::context_item: return from_focus(&core::Focus::item, tree.offset);
    case Form::root: return root(tree.offset);
    case Form::binary: return binary(tree);
    case Form::unary:
      return call(tree.text == "-" ? "op:negate" : "op:plus", reduce_parts(tree), tree.offset);
    case Form::instance_of:
    case Form::treat:
    case Form::cast: return type_operator(tree);
    case Form::path: return path(tree);
    case Form::step: return step(tree);
    case Form::filter: return filter(reduce(tree[0]), tree[1], false);
    case Form::simple_map: return simple_map(tree);
    case Form::extension: return extension(tree);
    case Form::call:
    case Form::dynamic_call:
      if (std::ranges::count(tree.parts, Form::placeholder, &Tree::form) > 0) {
        return partial_application(tree);
      }
      if (tree.is(Form::call)) return static_call(tree);
      return {core::CallItem{}, reduce_parts(tree), tree.offset};
    case Form::function_reference: return function_reference(tree);
    case Form::function: return inline_function(tree);
    case Form::flwor: return flwor(tree);
    case Form::quantified: return quantified(tree);
    case Form::if_: return conditional(tree);
    case Form::switch_: return switch_expression(tree);
    case Form::typeswitch: return typeswitch(tree);
    case Form::try_: return try_catch(tree);
    case Form::direct_element: return direct_element(tree);
    case Form::constructor: return constructor(tree);
    default: return container(tree);
  }
}

Exprs Reducer::reduce_parts(const Tree& tree, std::size_t first) {
  Exprs all;
  all.reserve(tree.parts.size() - first);
  for (std::size_t at = first; at < tree.parts.size(); ++at) {
    if (tree[at].is_present()) all.push_back(reduce(tree[at]));
  }
  return all;
}

Expr Reducer::number(const Tree& tree) {
  Type type = tree.is(Form::decimal) ? Type::decimal : Type::double_;
  if (tree.is(Form::integer)) {
    type = Type::integer;
    std::int64_t value = 0;
    const char* start = tree.text.data();
    if (std::from_chars(start, start + tree.text.size(), value).ec == std::errc{}) {
      return literal(Item::of_integer(value), tree.offset);
    }
  }
  try {
    return literal(cast(Item::of_text(tree.text), type), tree.offset);
  } catch (const DynamicError& error) {
    return raise("FOAR0002", error.failure().description, tree.offset);
  }
}

Expr Reducer::variable(const Tree& tree) {
  const std::string name = expanded(names_->resolve(tree));
  if (const std::optional<VariableId> id = scope_.find(name)) {
    used_.insert(*id);
    return use_of(*id, tree.offset);
  }
  const std::string written = tree.name.written();
  auto global = globals_.find(name);
  if (const auto given = bindings_.variables.find(written);
      global == globals_.end() && given != bindings_.variables.end()) {
    const Item value = Item::of_text(given->second, Type::untyped_atomic);
    global = globals_.emplace(name, add_global(literal(value, tree.offset))).first;
  }
  if (global != globals_.end() && global->second != being_defined_) {
    return make_expr(tree.offset, core::Global{global->second});
  }
  std::vector<std::string> known;
  const auto add_known = [&](const std::string& other) {
    if (other != name) known.push_back("$" + other.substr(other.rfind('}') + 1));
  };
  for (const Scope::Entry& entry : scope_.visible_since(0)) add_known(entry.name);
  for (const auto& [other, id] : globals_) add_known(other);
  const std::string otherwise =
      formatted("Bind it with 'let', 'declare variable' or --var {}=VALUE.", written);
  // Any two very short names are close.
  names_->refuse(tree.offset, "XPST0008", formatted("the variable ${} is not in scope", written),
                 written.size() > 2 ? suggestion("$" + written, known, otherwise) : otherwise);
}

Expr Reducer::binary(const Tree& tree) {
  const std::string& token = tree.text;
  Exprs operands = reduce_parts(tree);
  Expr::Kind kind;
  if (token == "or") return {core::Or{}, std::move(operands), tree.offset};
  if (token == "and") return {core::And{}, std::move(operands), tree.offset};
  if (token == "to") {
    const SequenceType bound{SequenceType::Kind::atomic, true, false, Type::integer};
    for (Expr& operand : operands) {
      operand = converted(std::move(operand), bound, "an operand of 'to'");
    }
    return {core::Range{}, std::move(operands), tree.offset};
  }
  if (const auto general = operator_in<Comparison>(kGeneralComparisons, token)) {
    kind = core::Compare{*general, true};
  } else if (const auto of_values = operator_in<Comparison>(kValueComparisons, token)) {
    kind = core::Compare{*of_values, false};
  } else if (const auto operation = operator_in<Arithmetic>(kArithmetic, token)) {
    kind = core::Calculate{*operation};
  } else {
    return call(builtin_for_operator(token), std::move(operands), tree.offset);
  }
  for (Expr& operand : operands) operand = atomized(std::move(operand));
  return {std::move(kind), std::move(operands), tree.offset};
}

Expr Reducer::type_operator(const Tree& tree) {
  Expr items = reduce(tree[0]);
  if (tree.is(Form::cast)) {
    return cast_to(std::move(items),
                   {names_->cast_target(tree[1][0]), tree[1].text == "?", tree.text == "castable"},
                   tree.offset);
  }
  SequenceType type = names_->sequence_type(tree[1]);
  if (tree.is(Form::instance_of)) {
    return make_expr(tree.offset, core::InstanceOf{std::move(type)}, std::move(items));
  }
  if (type.is_anything()) return items;
  return make_expr(tree.offset,
                   core::Require{std::move(type), false, "XPDY0050", "the operand of 'treat as'"},
                   std::move(items));
}

Expr Reducer::cast_to(Expr items, core::Cast cast, std::uint32_t offset) {
  if (cast.target == Type::qname) cast.namespaces = copied(names_->in_scope, offset);
  return make_expr(offset, std::move(cast), atomized(std::move(items)));
}

Expr Reducer::extension(const Tree& tree) {
  for (const Tree& pragma : tree[0].parts) names_->resolve(pragma);
  if (!tree[1].is_present()) {
    names_->refuse(tree.offset, "XQST0079", "the pragma is unknown, and its braces are empty",
                   "Pragmas are ignored, so put an expression between the braces.");
  }
  return reduce(tree[1]);
}

Expr Reducer::container(const Tree& tree) {
  Exprs parts = reduce_parts(tree);
  switch (tree.form) {
    case Form::lookup:
      return call(tree[1].is_present() ? "op:lookup" : "op:lookup-all", std::move(parts),
                  tree.offset);
    case Form::map: return call("op:map", std::move(parts), tree.offset);
    case Form::square_array: return call("op:array", std::move(parts), tree.offset);
    case Form::curly_array: return call("op:array-of", std::move(parts), tree.offset);
    case Form::string_constructor:
      if (parts.size() == 1) return std::move(parts[0]);
      for (std::size_t at = 1; at < parts.size(); at += 2) {
        parts[at] = call("op:join-content", exprs(std::move(parts[at])), tree[at].offset);
      }
      return call("fn:concat", std::move(parts), tree.offset);
    default:
      COPPICE_ASSERT(tree.is(Form::sequence));
      return {core::Concatenate{}, std::move(parts), tree.offset};
  }
}

Expr Reducer::raise(std::string_view code, std::string_view description, std::uint32_t offset) {
  return call("fn:error",
              exprs(literal(qname_item({kErrorNamespace, "err", code}), offset),
                    literal(Item::of_text(description), offset)),
              offset);
}

}  // namespace coppice::xquery::syntax
