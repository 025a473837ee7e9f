// Finds the function that a name stands for, converts the arguments, and reduces the call.

#include <algorithm>

#include "base/assert.hpp"
#include "base/format.hpp"
#include "base/nearest.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// Functions of the standard that Coppice leaves out.
struct Omission {
  std::string_view names;  // between spaces
  std::string_view reason;
  std::string_view hint;
};

constexpr auto kOmissions = std::to_array<Omission>({
    {"unparsed-text unparsed-text-lines unparsed-text-available json-doc",
     "no function reads a file or a URL",
     "Pass the text with --var, or load it as a document and use doc()."},
    {"environment-variable available-environment-variables", "no function reads the environment",
     "Pass the value with --var."},
    {"transform", "Coppice has no XSLT", "Use constructors, with typeswitch in a function."},
    {"load-xquery-module", "there are no modules", "Copy the declarations into the prolog."},
    {"put", "there is no XQuery Update", "Write the answer to a file, and load that."},
});

std::string_view name_in(std::string_view signature) {
  return signature.substr(0, signature.find('('));
}

std::size_t arity_in(std::string_view signature) { return std::ranges::count(signature, '$'); }

void set_offsets(Tree& tree, std::uint32_t offset) {
  tree.offset = offset;
  for (Tree& part : tree.parts) set_offsets(part, offset);
}

std::string role_of_argument(const QName& function, std::size_t index) {
  if (function.uri != kOperatorNamespace) {
    return formatted("argument {} of {}", index + 1, function.view().written());
  }
  if (function.local == "map") return "the key of a map";
  if (function.local == "same-case") return "a value of 'switch'";
  return formatted("operand {} of the operator '{}'", index + 1, function.local);
}

}  // namespace

const Tree& Reducer::signature_tree(std::string_view text) {
  Tree& tree = signature_trees_[text];
  if (!tree.is_present()) tree = Grammar(text).signature();
  return tree;
}

Signature Reducer::signature_of(const Tree& function, const Names& names) {
  Signature signature;
  if (!function.name.local.empty()) {
    signature.name = names.resolve(function, names.function_namespace);
  }
  signature.parameters.reserve(function[1].parts.size());
  for (const Tree& parameter : function[1].parts) {
    signature.parameters.push_back(names.sequence_type(parameter[0]));
  }
  signature.result = names.sequence_type(function[2]);
  return signature;
}

std::optional<Reducer::Callee> Reducer::find_callee(const QName& name, std::size_t arity) {
  using Kind = Callee::Kind;
  if (name.uri == kSchemaNamespace) {
    const std::optional<Type> type = atomic_type_named(name.local);
    if (!type || arity != 1 || type == Type::notation || type == Type::any_atomic ||
        type == Type::any_simple) {
      return std::nullopt;
    }
    const SequenceType argument{SequenceType::Kind::atomic, true, false};
    SequenceType result{SequenceType::Kind::atomic, true, type > Type::any_simple, *type};
    if (type == Type::nmtokens) result.atomic = Type::nmtoken;
    if (type == Type::idrefs) result.atomic = Type::idref;
    if (type == Type::entities) result.atomic = Type::entity;
    return Callee{Kind::constructor, {QName{name.uri, "xs", name.local}, {argument}, result}};
  }
  const std::string_view prefix = library_prefix(name.uri);
  if (prefix.empty()) {
    const auto found = functions_.find({expanded(name), arity});
    if (found == functions_.end()) return std::nullopt;
    return Callee{Kind::declared, module_.functions[found->second].signature, found->second};
  }
  const std::string written = formatted("{}:{}", prefix, name.local);
  for (const std::string_view signature : supplied_signatures()) {
    if (name_in(signature) == written && arity_in(signature) == arity) {
      return Callee{Kind::supplied, signature_of(signature_tree(signature), library_names_)};
    }
  }
  const std::optional<BuiltinId> id = find_builtin(written, arity);
  if (!id) return std::nullopt;
  Signature signature = signature_of(signature_tree(builtin(*id).signature), library_names_);
  std::vector<SequenceType>& parameters = signature.parameters;
  // A map's keys and values repeat by turns.
  const std::size_t period = written == "op:map" ? 2 : 1;
  parameters.reserve(arity);
  while (parameters.size() < arity) parameters.push_back(parameters[parameters.size() - period]);
  return Callee{Kind::library, std::move(signature), {}, *id};
}

Reducer::Callee Reducer::callee(const Tree& named, std::size_t arity) {
  const QName name = names_->resolve(named, names_->function_namespace);
  std::optional<Callee> found = find_callee(name, arity);
  if (!found) refuse_unknown(named, name, arity);
  return std::move(*found);
}

void Reducer::refuse_unknown(const Tree& named, const QName& name, std::size_t arity) const {
  const std::string written = named.name.written();
  for (const Omission& omission : kOmissions) {
    if (name.uri == kFunctionNamespace &&
        std::ranges::count(xpath::split_tokens(omission.names), name.local) > 0) {
      names_->refuse(named.offset, "XPST0017",
                     formatted("fn:{} is not supported: {}", name.local, omission.reason),
                     omission.hint);
    }
  }
  std::vector<std::string> known;
  std::vector<std::string> forms;  // of the same name, with other arities
  const std::string in_table = formatted("{}:{}", library_prefix(name.uri), name.local);
  const auto consider = [&](std::string_view signature) {
    if (signature.starts_with("op:")) return;
    if (name_in(signature) == in_table) forms.emplace_back(signature);
    known.emplace_back(name_in(signature.substr(signature.starts_with("fn:") ? 3 : 0)));
  };
  for (const Builtin& entry : builtins()) consider(entry.signature);
  for (const std::string_view signature : supplied_signatures()) consider(signature);
  for (int type = 0; type <= static_cast<int>(Type::qname); ++type) {
    const std::string& other = known.emplace_back(type_name(static_cast<Type>(type)));
    if (name.uri == kSchemaNamespace && other == "xs:" + name.local) forms.push_back(other + "#1");
  }
  for (const auto& [key, id] : functions_) {
    const std::string& other =
        known.emplace_back(module_.functions[id].signature.name->view().written());
    if (key.first == expanded(name)) forms.push_back(formatted("{}#{}", other, key.second));
  }
  if (!forms.empty()) {
    names_->refuse(
        named.offset, "XPST0017",
        formatted("{} does not take {} argument{}", written, arity, arity == 1 ? "" : "s"),
        formatted("Use {}.", joined_by(forms, ", or ")));
  }
  const auto prefixed = std::ranges::find_if(
      known, [&](const std::string& other) { return other.ends_with(":" + name.local); });
  names_->refuse(named.offset, "XPST0017", formatted("unknown function {}#{}", written, arity),
                 suggestion(prefixed == known.end() ? written : *prefixed, known,
                            "Declare it with 'declare function'."));
}

Expr Reducer::static_call(const Tree& tree) {
  Exprs arguments = reduce_parts(tree);
  const Callee found = callee(tree, arguments.size());
  if (found.kind == Callee::Kind::supplied && tree.name.local == "function-lookup") {
    if (std::optional<Expr> function = constant_lookup(tree)) return std::move(*function);
  }
  return call(found, std::move(arguments), tree.offset);
}

Expr Reducer::call(std::string_view name, Exprs arguments, std::uint32_t offset) {
  const std::size_t colon = name.find(':');
  const QName resolved{library_names_.in_scope.at(std::string{name.substr(0, colon)}), "",
                       std::string{name.substr(colon + 1)}};
  const std::optional<Callee> found = find_callee(resolved, arguments.size());
  if (!found) throw Error(ErrorCode::internal, formatted("the library lacks {}", name));
  return call(*found, std::move(arguments), offset);
}

Expr Reducer::call(const Callee& callee, Exprs arguments, std::uint32_t offset) {
  const QName& name = *callee.signature.name;
  if (callee.kind == Callee::Kind::declared) {
    return {core::CallFunction{callee.function}, std::move(arguments), offset};
  }
  if (callee.kind == Callee::Kind::constructor) {
    return cast_to(std::move(arguments[0]), {*atomic_type_named(name.local), true}, offset);
  }
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const SequenceType& type = callee.signature.parameters[at];
    if (type.is_anything()) continue;
    arguments[at] = converted(std::move(arguments[at]), type, role_of_argument(name, at), true);
  }
  if (callee.kind == Callee::Kind::supplied) return supplied(callee, std::move(arguments), offset);
  if (!builtin(callee.builtin).body.empty()) return expand(callee, std::move(arguments), offset);
  return {core::CallBuiltin{callee.builtin}, std::move(arguments), offset};
}

// Each call gets a copy of the body, so that its errors point at that call.
Expr Reducer::expand(const Callee& callee, Exprs arguments, std::uint32_t offset) {
  const auto [expanding, is_outermost] = expanding_.try_emplace(callee.builtin);
  std::optional<FunctionId>& id = expanding->second;
  if (!is_outermost) {
    if (!id) id = add_function({});
    return {core::CallFunction{*id}, std::move(arguments), offset};
  }
  constexpr std::size_t kBytesOfPart = 8;
  const Builtin& entry = builtin(callee.builtin);
  charge(entry.body.size() / kBytesOfPart, offset);
  Tree body = Grammar(entry.body).whole_expression();
  set_offsets(body, offset);

  Names* const outer_names = std::exchange(names_, &library_names_);
  const bool was_used = std::exchange(focus_.is_used, false);
  const std::size_t mark = scope_.mark();
  Function function{callee.signature};
  for (const Tree& parameter : signature_tree(entry.signature)[1].parts) {
    function.parameters.push_back(bind(parameter));
  }
  function.body = reduce(body);
  scope_.unbind_since(mark);
  names_ = outer_names;
  const bool uses_focus = std::exchange(focus_.is_used, focus_.is_used || was_used);
  const std::optional<FunctionId> own_id = id;
  expanding_.erase(expanding);

  if (uses_focus) {
    COPPICE_ASSERT(!own_id);
    for (std::size_t at = 0; at < arguments.size(); ++at) {
      arguments[at] = let_clause(function.parameters[at], std::move(arguments[at]));
    }
    return after_clauses(std::move(arguments), std::move(function.body), offset);
  }
  const FunctionId called = own_id ? *own_id : add_function({});
  module_.functions[called] = std::move(function);
  return {core::CallFunction{called}, std::move(arguments), offset};
}

Expr Reducer::converted(Expr value, const SequenceType& type, std::string role, bool for_library) {
  if (type.is_anything()) return value;
  if (type.kind == SequenceType::Kind::function && !type.parts.empty()) {
    return coerced(std::move(value), type, role, for_library);
  }
  if (type.kind == SequenceType::Kind::atomic) {
    value = atomized(std::move(value));
    if (type.atomic == Type::any_atomic && type.allows_none && type.allows_many) return value;
  }
  const std::uint32_t offset = value.offset;
  return make_expr(offset, core::Require{.type = type, .converts = true, .role = std::move(role)},
                   std::move(value));
}

}  // namespace coppice::xquery::syntax
