// The builtin functions that reduce to kinds of the core, since they need the focus, the stored
// documents, the engine's loops or the query's own functions.

#include <algorithm>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/builtins.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

constexpr auto kSupplied = std::to_array<std::string_view>({
    "fn:position() as xs:integer",
    "fn:last() as xs:integer",
    "fn:true() as xs:boolean",
    "fn:false() as xs:boolean",
    "fn:data($items as item()*) as xs:anyAtomicType*",
    "fn:doc($name as xs:string?) as document-node()?",
    "fn:doc-available($name as xs:string?) as xs:boolean",
    "fn:collection() as item()*",
    "fn:collection($name as xs:string?) as item()*",
    "fn:uri-collection() as xs:anyURI*",
    "fn:uri-collection($name as xs:string?) as xs:anyURI*",
    ("fn:fold-left($items as item()*, $zero as item()*, "
     "$f as function(item()*, item()) as item()*) as item()*"),
    ("fn:fold-right($items as item()*, $zero as item()*, "
     "$f as function(item(), item()*) as item()*) as item()*"),
    "fn:apply($function as function(*), $arguments as array(*)) as item()*",
    "fn:function-lookup($name as xs:QName, $arity as xs:integer) as function(*)?",
});

/// The greatest arity with which a lookup at run time finds a variadic function.
constexpr std::size_t kMostLookedUp = 16;

/// Whether `argument` is a literal that has only been converted.
bool is_converted_literal(const Expr& argument) {
  if (argument.is<core::Require>() || argument.is<core::Atomize>()) {
    return is_converted_literal(argument.operands[0]);
  }
  return argument.is<core::Literal>();
}

/// The one of `choices` whose place is the integer in `index`, counting from `first`.
Expr chosen(VariableId index, std::span<Expr> choices, std::int64_t first, std::uint32_t offset) {
  if (choices.size() == 1) return std::move(choices[0]);
  const std::size_t half = choices.size() / 2;
  const std::int64_t middle = first + static_cast<std::int64_t>(half);
  return make_expr(
      offset, core::If{},
      make_expr(offset, core::Compare{Comparison::less, false}, atomized(use_of(index, offset)),
                atomized(literal(Item::of_integer(middle), offset))),
      chosen(index, choices.first(half), first, offset),
      chosen(index, choices.subspan(half), middle, offset));
}

}  // namespace

std::span<const std::string_view> Reducer::supplied_signatures() { return kSupplied; }

Expr Reducer::supplied(const Callee& callee, Exprs arguments, std::uint32_t offset) {
  const std::string& name = callee.signature.name->local;
  if (name == "position") return from_focus(&core::Focus::position, offset);
  if (name == "last") return from_focus(&core::Focus::size, offset);
  if (name == "true" || name == "false") return literal(Item::of_boolean(name == "true"), offset);
  if (name == "data") return {core::Atomize{}, std::move(arguments), offset};
  if (name == "apply") return {core::CallItem{true}, std::move(arguments), offset};
  if (name == "function-lookup") return dynamic_lookup(std::move(arguments), offset);
  if (name.starts_with("fold-")) return fold(name == "fold-left", std::move(arguments), offset);
  return documents(name, std::move(arguments), offset);
}

Expr Reducer::documents(std::string_view function, Exprs arguments, std::uint32_t offset) {
  using By = core::Documents::By;
  if (function == "doc") return {core::Documents{By::name}, std::move(arguments), offset};
  if (function == "doc-available") {
    Expr found(core::Documents{By::name_if_present}, std::move(arguments), offset);
    return call("fn:exists", exprs(std::move(found)), offset);
  }
  if (function == "uri-collection") {
    const VariableId each = module_.add_variable();
    Expr all = documents("collection", std::move(arguments), offset);
    return make_expr(offset, core::Flwor{}, make_expr(offset, core::For{each}, std::move(all)),
                     call("fn:document-uri", exprs(use_of(each, offset)), offset));
  }
  if (arguments.empty()) return make_expr(offset, core::Roots{});
  if (is_converted_literal(arguments[0])) {
    return {core::Documents{By::collection}, std::move(arguments), offset};
  }
  const VariableId name = module_.add_variable();
  return make_expr(
      offset, core::Flwor{}, let_clause(name, std::move(arguments[0])),
      make_expr(offset, core::If{}, call("fn:exists", exprs(use_of(name, offset)), offset),
                make_expr(offset, core::Documents{By::collection}, use_of(name, offset)),
                make_expr(offset, core::Roots{})));
}

Expr Reducer::fold(bool from_left, Exprs arguments, std::uint32_t offset) {
  const VariableId function = module_.add_variable();
  const core::Fold kind{module_.add_variable(), module_.add_variable()};
  if (!from_left) arguments[0] = call("fn:reverse", exprs(std::move(arguments[0])), offset);
  // A function that may be of the wrong type is checked even if there are no items.
  Expr binding = arguments[2].is<core::MakeClosure>()
                     ? let_clause(function, std::move(arguments[2]))
                     : make_expr(offset, core::For{function}, std::move(arguments[2]));
  arguments[2] = make_expr(offset, core::CallItem{}, use_of(function, offset),
                           use_of(from_left ? kind.total : kind.item, offset),
                           use_of(from_left ? kind.item : kind.total, offset));
  return make_expr(offset, core::Flwor{}, std::move(binding),
                   Expr(kind, std::move(arguments), offset));
}

std::optional<Expr> Reducer::constant_lookup(const Tree& call) {
  const Tree& maker = call[0];
  constexpr std::size_t kMostDigits = 4;
  if (!maker.is(Form::call) || maker.name.local != "QName" || !call[1].is(Form::integer) ||
      call[1].text.size() > kMostDigits ||
      !std::ranges::all_of(maker.parts, [](const Tree& part) { return part.is(Form::string); })) {
    return std::nullopt;
  }
  const std::string uri = names_->resolve(maker, names_->function_namespace).uri;
  if (uri != kSchemaNamespace && uri != kFunctionNamespace) return std::nullopt;
  Namespaces namespaces = names_->in_scope;
  const std::string& lexical = maker.parts.back().text;
  if (uri == kFunctionNamespace) {
    const std::size_t colon = lexical.find(':');
    if (maker[0].text.empty() || maker[0].text == kOperatorNamespace) return std::nullopt;
    namespaces[lexical.substr(0, colon == std::string::npos ? 0 : colon)] = maker[0].text;
  }
  const std::optional<Item> name = try_cast(Item::of_text(lexical), Type::qname, &namespaces);
  if (!name) return std::nullopt;
  const std::optional<Callee> found =
      find_callee(QName::of(qname_of(*name)), std::stoul(call[1].text));
  return found ? reference_to(*found, call.offset) : Expr{};
}

Expr Reducer::dynamic_lookup(Exprs arguments, std::uint32_t offset) {
  const bool has_focus = focus_.kind != Focus::Kind::absent;
  focus_.is_used = true;
  if (has_focus) {
    for (const auto part : {&core::Focus::item, &core::Focus::position, &core::Focus::size}) {
      arguments.push_back(from_focus(part, offset));
    }
  }
  return {core::CallFunction{lookup_function(has_focus, offset)}, std::move(arguments), offset};
}

std::vector<Reducer::Callee> Reducer::all_callees() {
  std::vector<Callee> all;
  const auto add = [&](const QName& name, std::size_t arity) {
    if (std::optional<Callee> found = find_callee(name, arity)) all.push_back(std::move(*found));
  };
  const auto add_builtin = [&](std::string_view signature, bool is_variadic) {
    if (signature.starts_with("op:")) return;
    const Tree& tree = signature_tree(signature);
    const std::size_t least = tree[1].parts.size();
    for (std::size_t arity = least; arity <= (is_variadic ? kMostLookedUp : least); ++arity) {
      add(library_names_.resolve(tree), arity);
    }
  };
  for (const Builtin& entry : builtins()) add_builtin(entry.signature, entry.is_variadic);
  for (const std::string_view signature : kSupplied) add_builtin(signature, false);
  for (int type = 0; type <= static_cast<int>(Type::entities); ++type) {
    const std::string_view name = type_name(static_cast<Type>(type));
    add(QName::of({kSchemaNamespace, "xs", name.substr(name.find(':') + 1)}), 1);
  }
  for (const auto& [key, id] : functions_) add(*module_.functions[id].signature.name, key.second);
  return all;
}

// The function takes a name, an arity and any focus. A global map gives each function's place, and
// a balanced tree of conditions chooses by that.
FunctionId Reducer::lookup_function(bool has_focus, std::uint32_t offset) {
  std::optional<FunctionId>& id = lookup_functions_[has_focus ? 1 : 0];
  if (id) return *id;
  id = add_function({});
  Function function{.parameters = {module_.add_variable(), module_.add_variable()}};
  Focus focus;
  if (has_focus) {
    focus = {Focus::Kind::variables, new_focus()};
    const auto [item, position, size] = focus.variables;
    function.parameters.insert(function.parameters.end(), {item, position, size});
  }
  function.signature.parameters.resize(function.parameters.size());
  Exprs places;
  Exprs choices;
  for (const Callee& each : all_callees()) {
    const QName& name = *each.signature.name;
    const std::string key =
        formatted("{} {} {}", each.signature.parameters.size(), name.local, name.uri);
    places.push_back(literal(Item::of_text(key), offset));
    places.push_back(literal(Item::of_integer(static_cast<std::int64_t>(choices.size())), offset));
    choices.push_back(under_focus(focus, [&] { return reference_to(each, offset); }));
  }
  const GlobalId table = add_global(call("op:map", std::move(places), offset));
  const Expr name = use_of(function.parameters[0], offset);
  const Expr space = literal(Item::of_text(" "), offset);
  Expr key = call("fn:concat",
                  exprs(use_of(function.parameters[1], offset), space,
                        call("fn:local-name-from-QName", exprs(name), offset), space,
                        call("fn:namespace-uri-from-QName", exprs(name), offset)),
                  offset);
  const VariableId place = module_.add_variable();
  Expr found =
      call("map:get", exprs(make_expr(offset, core::Global{table}), std::move(key)), offset);
  function.body =
      make_expr(offset, core::Flwor{}, make_expr(offset, core::For{place}, std::move(found)),
                chosen(place, choices, 0, offset));
  module_.functions[*id] = std::move(function);
  return *id;
}

}  // namespace coppice::xquery::syntax
