// Reduces a whole query: first the settings of its prolog, then the names that it declares, and
// then every body.

#include <unictype.h>

#include <algorithm>

#include "base/code_point.hpp"
#include "base/format.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/collation.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/syntax/located_error.hpp"
#include "xpath/xquery/syntax/reduction/output_options.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::xquery::syntax {
namespace {

/// The most parts of the core that builtins' bodies, groups and closures may add to a query.
constexpr std::size_t kMostAddedParts = std::size_t{1} << 18;

/// The error for making each setting twice.
constexpr auto kSetTwice = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"boundary-space", "XQST0068"},
    {"construction", "XQST0067"},
    {"ordering", "XQST0065"},
    {"base-uri", "XQST0032"},
    {"copy-namespaces", "XQST0055"},
    {"default element namespace", "XQST0066"},
    {"default function namespace", "XQST0066"},
    {"default collation", "XQST0038"},
    {"default order", "XQST0069"},
});

/// The properties of a decimal format that mean something in a picture, with their defaults.
constexpr auto kPictureSigns = std::to_array<std::pair<std::string_view, char32_t>>({
    {"decimal-separator", '.'},
    {"exponent-separator", 'e'},
    {"grouping-separator", ','},
    {"percent", '%'},
    {"per-mille", U'‰'},
    {"zero-digit", '0'},
    {"digit", '#'},
    {"pattern-separator", ';'},
});

bool has_distinct_signs(const DecimalFormat& format) {
  std::set<char32_t> signs;
  for (const auto& [property, otherwise] : kPictureSigns) {
    const auto given = format.find(std::string{property});
    const char32_t sign = given == format.end() ? otherwise : first_code_point(given->second).value;
    for (char32_t digit = 0; digit < (property == "zero-digit" ? 10U : 1U); ++digit) {
      if (!signs.insert(sign + digit).second) return false;
    }
  }
  return true;
}

}  // namespace

Reducer::Reducer(std::string_view text, const xpath::Bindings& bindings)
    : text_(text),
      bindings_(bindings),
      query_names_(text, bindings.strict_namespaces),
      library_names_(text, true) {
  library_names_.in_scope["op"] = kOperatorNamespace;
  for (const auto& [prefix, uri] : bindings.namespaces) {
    if (prefix != "xml") query_names_.in_scope[prefix] = uri;
  }
}

Module Reducer::reduce_query(const Query& query) {
  apply_settings(query.declarations);
  const Tree* context = nullptr;
  for (const Tree& declaration : query.declarations) {
    if (declaration.is(Form::variable_declaration)) declare_variable(declaration);
    if (declaration.is(Form::function)) declare_function(declaration);
    if (declaration.is(Form::context_declaration) &&
        std::exchange(context, &declaration) != nullptr) {
      names_->refuse(declaration.offset, "XQST0099", "the context item is declared twice",
                     "Remove one declaration.");
    }
  }
  FunctionId next{};
  for (const Tree& declaration : query.declarations) {
    if (!declaration.is(Form::function)) continue;
    Function defined = definition(declaration, module_.functions[next].signature);
    module_.functions[next] = std::move(defined);
    next = FunctionId{number_of(next) + 1};
  }
  focus_ = {Focus::Kind::roots};
  if (context != nullptr) declare_context(*context);
  for (const Tree& declaration : query.declarations) {
    if (declaration.is(Form::variable_declaration)) define_variable(declaration);
  }
  module_.body = reduce(query.body);
  if (Exprs options = output_options(query.declarations, *names_);
      !options.empty() && query.columns.empty()) {
    const std::uint32_t offset = options[0].offset;
    Expr all(core::Concatenate{}, std::move(options), offset);
    module_.body =
        call("op:serialize-output", exprs(std::move(module_.body), std::move(all)), offset);
  }
  if (!query.columns.empty()) module_.column_focus = new_focus();
  for (const Tree& column : query.columns) {
    module_.columns.push_back(under_focus(module_.column_focus, column));
    check_height(module_.columns.back(), 1);
  }
  check_height(module_.body, 1);
  for (const Function& function : module_.functions) check_height(function.body, 1);
  for (const Expr& global : module_.globals) check_height(global, 1);
  return std::move(module_);
}

void Reducer::apply_settings(const std::vector<Tree>& declarations) {
  std::set<std::string_view> settings;
  std::set<std::string_view> prefixes;
  for (const Tree& declaration : declarations) {
    if (declaration.is(Form::setter)) {
      if (!settings.insert(declaration.text).second) {
        const auto* twice = std::ranges::find_if(
            kSetTwice, [&](const auto& entry) { return entry.first == declaration.text; });
        names_->refuse(declaration.offset, twice->second,
                       formatted("'{}' is declared twice", declaration.text), "Remove one.");
      }
      apply_setter(declaration);
    } else if (declaration.is(Form::namespace_declaration)) {
      declare_namespace(declaration);
      if (!prefixes.insert(declaration.name.local).second) {
        names_->refuse(declaration.offset, "XQST0033",
                       formatted("the prefix '{}' is declared twice", declaration.name.local),
                       "Remove one declaration.");
      }
    }
  }
  // These depend on the base URI and the prefixes, which may be declared after them.
  for (const Tree& declaration : declarations) {
    if (declaration.is(Form::decimal_format)) declare_decimal_format(declaration);
    if (declaration.is(Form::setter) && declaration.text == "default collation") {
      module_.settings.default_collation = collation(declaration[0], "XQST0038");
    }
  }
  module_.settings.namespaces = names_->in_scope;
}

void Reducer::apply_setter(const Tree& setter) {
  const std::string& what = setter.text;
  const std::string& value = setter[0].text;
  if (what.ends_with(" namespace")) names_->check_binding("", value, setter.offset);
  if (what == "default element namespace") names_->in_scope[""] = value;
  if (what == "default function namespace") names_->function_namespace = value;
  if (what == "default order") empty_is_greatest_ = value == "greatest";
  if (what == "boundary-space") keeps_boundary_space_ = value == "preserve";
  if (what == "base-uri") module_.settings.base_uri = value;
  if (what == "copy-namespaces") {
    module_.settings.preserves_namespaces = value == "preserve";
    module_.settings.inherits_namespaces = setter[1].text == "inherit";
  }
}

void Reducer::declare_namespace(const Tree& declaration) {
  const std::string& prefix = declaration.name.local;
  // Unlike a constructor, the prolog may not even bind `xml` to its own namespace.
  names_->check_binding(prefix == "xml" ? "xmlns" : prefix, declaration.text, declaration.offset);
  if (declaration.text.empty()) {
    names_->in_scope.erase(prefix);
  } else {
    names_->in_scope[prefix] = declaration.text;
  }
}

void Reducer::declare_decimal_format(const Tree& declaration) {
  DecimalFormat format;
  for (const Tree& property : declaration.parts) {
    const std::string& name = property.name.local;
    if (!format.emplace(name, property.text).second) {
      names_->refuse(property.offset, "XQST0114", formatted("'{}' is set twice", name),
                     "Remove one.");
    }
    if (name == "infinity" || name == "NaN") continue;
    if (xpath::string_length(property.text) != 1 ||
        (name == "zero-digit" && uc_decimal_value(first_code_point(property.text).value) != 0)) {
      names_->refuse(property.offset, "XQST0097",
                     formatted("'{}' cannot be \"{}\"", name, property.text),
                     "Give one character, which for zero-digit is a digit zero.");
    }
  }
  const std::string name =
      declaration.name.local.empty() ? "" : expanded(names_->resolve(declaration));
  if (!module_.settings.decimal_formats.emplace(name, format).second) {
    names_->refuse(declaration.offset, "XQST0111", "the decimal format is declared twice",
                   "Join the two declarations.");
  }
  if (!has_distinct_signs(format)) {
    names_->refuse(declaration.offset, "XQST0098", "two signs of the decimal format are the same",
                   "If you set decimal-separator to a comma, set grouping-separator too.");
  }
}

std::string Reducer::collation(const Tree& uri, std::string_view code) const {
  if (!uri.is_present()) return {};
  const Settings& settings = module_.settings;
  const std::string& written = uri.text.empty() ? settings.base_uri : uri.text;
  try {
    const bool is_codepoint = find_collation(written, settings) == nullptr;
    return is_codepoint && settings.default_collation.empty() ? "" : written;
  } catch (const DynamicError& error) {
    names_->refuse(uri.offset, code, error.failure().description, error.failure().hint);
  }
}

GlobalId Reducer::add_global(Expr value) {
  const GlobalId id = module_.globals.next_id();
  module_.globals.push_back(std::move(value));
  return id;
}

void Reducer::declare_variable(const Tree& declaration) {
  names_->check_annotations(declaration[2], "XQST0116");
  const Tree& binding = declaration[0];
  if (!globals_.emplace(expanded(names_->resolve(binding)), add_global({})).second) {
    names_->refuse(binding.offset, "XQST0049",
                   formatted("${} is declared twice", binding.name.written()), "Rename one.");
  }
}

void Reducer::define_variable(const Tree& declaration) {
  const Tree& binding = declaration[0];
  const std::string name = binding.name.written();
  const GlobalId id = globals_.at(expanded(names_->resolve(binding)));
  being_defined_ = id;
  Expr value = declaration[1].is_present()
                   ? checked(reduce(declaration[1]), binding)
                   : raise("XPDY0002",
                           formatted("${0} has no value: give it one with --var {0}=VALUE", name),
                           binding.offset);
  being_defined_.reset();
  const SequenceType type = names_->sequence_type(binding[0]);
  const auto given = bindings_.variables.find(name);
  if (declaration.text == "external" && given != bindings_.variables.end()) {
    value = converted(literal(Item::of_text(given->second, Type::untyped_atomic), binding.offset),
                      type, "$" + name);
  }
  module_.globals[id] = std::move(value);
}

void Reducer::declare_function(const Tree& declaration) {
  names_->check_annotations(declaration[0], "XQST0106");
  Signature signature = signature_of(declaration, *names_);
  const QName name = names_->resolve(declaration, names_->function_namespace);
  const std::string written = declaration.name.written();
  if (name.uri.empty() || is_reserved_namespace(name.uri)) {
    names_->refuse(declaration.offset, name.uri.empty() ? "XQST0060" : "XQST0045",
                   formatted("the function {} needs a namespace that is not reserved", written),
                   formatted("Name it local:{}.", name.local));
  }
  const std::size_t arity = signature.parameters.size();
  if (!functions_.emplace(std::pair{expanded(name), arity}, module_.functions.next_id()).second) {
    names_->refuse(declaration.offset, "XQST0034",
                   formatted("the function {}#{} is declared twice", written, arity),
                   "Rename one.");
  }
  add_function({std::move(signature)});
}

void Reducer::declare_context(const Tree& declaration) {
  SequenceType type = names_->sequence_type(declaration[0]);
  const bool has_value = declaration[1].is_present();
  if (!has_value && type.kind == SequenceType::Kind::item) return;
  const GlobalId id = add_global({});
  focus_ = {.kind = Focus::Kind::global, .global = id};
  // With no value, the declaration only checks the documents that the query covers.
  type.allows_none = !has_value;
  type.allows_many = !has_value;
  Expr value = has_value ? reduce(declaration[1]) : make_expr(declaration.offset, core::Roots{});
  module_.globals[id] = required(std::move(value), std::move(type), "the context item");
}

void Reducer::check_height(const Expr& expr, std::size_t depth) const {
  if (depth > xpath::kMaxHeight) throw too_tall(text_, expr.offset);
  for (const Expr& operand : expr.operands) check_height(operand, depth + 1);
}

void Reducer::charge(std::size_t parts, std::uint32_t offset) {
  if (parts > kMostAddedParts - charged_) {
    names_->refuse(offset, "XPDY0130", "the query is too large once it is spelled out",
                   "Move the parts that repeat into a function.");
  }
  charged_ += parts;
}

}  // namespace coppice::xquery::syntax
