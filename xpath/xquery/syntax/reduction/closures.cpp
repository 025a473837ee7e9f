// Reduces the definitions of functions, and all that makes a function item: inline functions, named
// references, partial applications and the conversion of a function to a type.

#include <charconv>

#include "base/format.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// Gives each variable of `expr` that is older than `first_own` a new id, and notes both.
void rename_captures(Expr& expr, VariableId first_own, Module& module,
                     std::map<VariableId, VariableId>& renamed) {
  if (auto* variable = expr.get_if<core::Variable>();
      variable != nullptr && variable->id < first_own) {
    const auto [entry, is_new] = renamed.try_emplace(variable->id);
    if (is_new) entry->second = module.add_variable(module.variable_names[variable->id]);
    variable->id = entry->second;
  }
  for (Expr& operand : expr.operands) rename_captures(operand, first_own, module, renamed);
}

Expr call_of(Expr function, Exprs arguments, std::uint32_t offset) {
  if (const auto* known = function.get_if<core::MakeClosure>();
      known != nullptr && function.operands.empty()) {
    return {core::CallFunction{known->function}, std::move(arguments), offset};
  }
  arguments.insert(arguments.begin(), std::move(function));
  return {core::CallItem{}, std::move(arguments), offset};
}

}  // namespace

FunctionId Reducer::add_function(Function function) {
  const FunctionId id = module_.functions.next_id();
  module_.functions.push_back(std::move(function));
  return id;
}

Function Reducer::definition(const Tree& tree, Signature signature) {
  const std::string name = signature.name ? tree.name.written() : "the function";
  if (!tree[3].is_present()) {
    names_->refuse(tree.offset, "XPST0017", formatted("there is no external function {}", name),
                   "Give it a body in braces.");
  }
  Function function{std::move(signature)};
  const std::size_t mark = scope_.mark();
  std::set<std::string> seen;
  Exprs conversions;
  for (const Tree& parameter : tree[1].parts) {
    const std::string written = parameter.name.written();
    if (!seen.insert(expanded(names_->resolve(parameter))).second) {
      names_->refuse(parameter.offset, "XQST0039",
                     formatted("{} has two parameters named ${}", name, written), "Rename one.");
    }
    const SequenceType& type = function.signature.parameters[function.parameters.size()];
    function.parameters.push_back(bind(parameter));
    if (type.is_anything()) continue;
    Expr value = converted(use_of(function.parameters.back(), parameter.offset), type,
                           formatted("the argument ${} of {}", written, name));
    conversions.push_back(let_clause(bind(parameter), std::move(value)));
  }
  Expr result = converted(under_focus({}, [&] { return reduce(tree[3]); }),
                          function.signature.result, "the result of " + name);
  scope_.unbind_since(mark);
  force_unused_checks(conversions);
  function.body = after_clauses(std::move(conversions), std::move(result), tree.offset);
  return function;
}

Expr Reducer::close_over(Function function, VariableId first_own, std::uint32_t offset) {
  std::map<VariableId, VariableId> renamed;
  rename_captures(function.body, first_own, module_, renamed);
  charge(renamed.size(), offset);
  Exprs captured;
  captured.reserve(renamed.size());
  for (const auto& [outer, inner] : renamed) {
    captured.push_back(use_of(outer, offset));
    function.captures.push_back(inner);
  }
  return {core::MakeClosure{add_function(std::move(function))}, std::move(captured), offset};
}

Expr Reducer::closure(Signature signature, std::uint32_t offset,
                      const std::function<Expr(Exprs)>& body_for) {
  charge(signature.parameters.size(), offset);
  const VariableId first_own = module_.variable_names.next_id();
  Function function{std::move(signature)};
  Exprs uses;
  while (uses.size() < function.signature.parameters.size()) {
    function.parameters.push_back(module_.add_variable());
    uses.push_back(use_of(function.parameters.back(), offset));
  }
  function.body = body_for(std::move(uses));
  return close_over(std::move(function), first_own, offset);
}

Expr Reducer::inline_function(const Tree& tree) {
  names_->check_annotations(tree[0], "XQST0125");
  const VariableId first_own = module_.variable_names.next_id();
  return close_over(definition(tree, signature_of(tree, *names_)), first_own, tree.offset);
}

Expr Reducer::function_reference(const Tree& tree) {
  constexpr std::size_t kMostArguments = std::size_t{1} << 17;
  std::size_t arity = kMostArguments + 1;
  std::from_chars(tree.text.data(), tree.text.data() + tree.text.size(), arity);
  if (arity > kMostArguments) {
    const bool is_variadic = tree.name.local == "concat";
    names_->refuse(tree.offset, is_variadic ? "FOAR0002" : "XPST0017",
                   formatted("no function takes more than {} arguments", kMostArguments),
                   "Pass a sequence or an array.");
  }
  return reference_to(callee(tree, arity), tree.offset);
}

Expr Reducer::reference_to(const Callee& callee, std::uint32_t offset) {
  if (callee.kind == Callee::Kind::declared) {
    return make_expr(offset, core::MakeClosure{callee.function});
  }
  return closure(callee.signature, offset,
                 [&](Exprs arguments) { return call(callee, std::move(arguments), offset); });
}

Expr Reducer::partial_application(const Tree& tree) {
  std::optional<Callee> known;
  if (tree.is(Form::call)) known = callee(tree, tree.parts.size());
  // The function of a dynamic call is its first part, and is fixed as an argument is.
  Signature signature;
  if (known) signature.result = known->signature.result;
  Exprs lets;
  std::vector<VariableId> fixed(tree.parts.size(), kNoVariable);
  for (std::size_t at = 0; at < fixed.size(); ++at) {
    if (tree[at].is(Form::placeholder)) {
      signature.parameters.push_back(known ? known->signature.parameters[at] : SequenceType{});
    } else {
      fixed[at] = module_.add_variable();
      lets.push_back(let_clause(fixed[at], reduce(tree[at])));
    }
  }
  Expr result = closure(std::move(signature), tree.offset, [&](Exprs open) {
    Exprs arguments;
    arguments.reserve(fixed.size());
    auto next = open.begin();
    for (const VariableId id : fixed) {
      arguments.push_back(id == kNoVariable ? std::move(*next++) : use_of(id, tree.offset));
    }
    if (known) return call(*known, std::move(arguments), tree.offset);
    return Expr(core::CallItem{}, std::move(arguments), tree.offset);
  });
  if (!known) result = if_arity(fixed[0], fixed.size() - 1, "the function", std::move(result));
  return after_clauses(std::move(lets), std::move(result), tree.offset);
}

Expr Reducer::if_arity(VariableId function, std::size_t arity, const std::string& role, Expr then) {
  const std::uint32_t offset = then.offset;
  Expr has_arity =
      make_expr(offset, core::Compare{Comparison::equal, false},
                atomized(call("fn:function-arity", exprs(use_of(function, offset)), offset)),
                atomized(literal(Item::of_integer(static_cast<std::int64_t>(arity)), offset)));
  const std::string fault =
      formatted("{} should take {} argument{}", role, arity, arity == 1 ? "" : "s");
  return make_expr(offset, core::If{}, std::move(has_arity), std::move(then),
                   raise("XPTY0004", fault, offset));
}

Expr Reducer::coerced(Expr value, const SequenceType& type, const std::string& role,
                      bool for_library) {
  const std::uint32_t offset = value.offset;
  Signature signature{{}, {type.parts.begin(), type.parts.end() - 1}, type.parts.back()};
  const std::size_t arity = signature.parameters.size();
  const auto wrapped = [&](Expr function) {
    if (for_library && signature.result.is_anything()) return function;
    return closure(signature, offset, [&](Exprs arguments) {
      for (std::size_t at = 0; at < arity && !for_library; ++at) {
        arguments[at] = converted(std::move(arguments[at]), type.parts[at],
                                  formatted("argument {} of {}", at + 1, role));
      }
      return converted(call_of(std::move(function), std::move(arguments), offset),
                       type.parts.back(), "the result of " + role);
    });
  };
  if (const auto* known = value.get_if<core::MakeClosure>()) {
    const Signature& own = module_.functions[known->function].signature;
    if (own.parameters.size() == arity) {
      signature.name = own.name;
      return wrapped(std::move(value));
    }
  }
  const SequenceType any_function{SequenceType::Kind::function, type.allows_none, type.allows_many};
  const VariableId each = module_.add_variable();
  Expr loop = make_expr(offset, core::For{each}, required(std::move(value), any_function, role));
  return make_expr(offset, core::Flwor{}, std::move(loop),
                   if_arity(each, arity, role, wrapped(use_of(each, offset))));
}

}  // namespace coppice::xquery::syntax
