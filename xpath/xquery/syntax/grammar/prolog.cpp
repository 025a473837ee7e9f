// The grammar of a main module: its version, the declarations of its prolog, and its body.

#include <algorithm>
#include <cctype>

#include "base/format.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"

namespace coppice::xquery::syntax {
namespace {

bool is_encoding_name(std::string_view name) {
  const auto is_allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '_' || c == '-';
  };
  return !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
         std::ranges::all_of(name, is_allowed);
}

}  // namespace

Query Grammar::main_module() {
  version();
  if (in_.at({"module", "namespace"})) {
    in_.refuse(in_.here(), "library modules are not supported",
               "Copy the declarations into the prolog of the query that uses them.", "XQST0016");
  }
  Query query;
  for (const auto part : {&Grammar::early_declaration, &Grammar::late_declaration}) {
    for (Tree next = (this->*part)(); next.is_present(); next = (this->*part)()) {
      query.declarations.push_back(std::move(next));
      in_.expect(";");
    }
  }
  if (const Tree misplaced = early_declaration(); misplaced.is_present()) {
    in_.refuse(misplaced.offset, "this declaration comes too late",
               "Put namespaces and settings before variables, functions and options.");
  }
  query.body = whole_expression();
  return query;
}

Tree Grammar::whole_expression() {
  Tree result = expression();
  expect_end();
  return result;
}

Tree Grammar::signature() {
  Tree function = named(Form::function, "the name of a function");
  add(function, {});
  function_head(function);
  expect_end();
  return function;
}

void Grammar::expect_end() {
  if (!in_.peek().empty()) in_.unexpected("an operator or the end of the query");
}

void Grammar::version() {
  const std::uint32_t offset = in_.here();
  if (!in_.at({"xquery", "version"}) && !in_.at({"xquery", "encoding"})) return;
  in_.take();
  const std::string number = in_.accept("version") ? in_.string() : "3.1";
  const std::string encoding = in_.accept("encoding") ? in_.string() : "UTF-8";
  in_.expect(";");
  if (number != "1.0" && number != "3.0" && number != "3.1") {
    in_.refuse(offset, formatted("XQuery version '{}' is not supported", number),
               "Use 1.0, 3.0 or 3.1.", "XQST0031");
  }
  if (!is_encoding_name(encoding)) {
    in_.refuse(offset, formatted("'{}' is not the name of an encoding", encoding),
               "Leave it out: a query is always read as UTF-8.", "XQST0087");
  }
}

Tree Grammar::keyword(std::initializer_list<std::string_view> choices) {
  const std::uint32_t offset = in_.here();
  return make(Form::word, offset, in_.expect_one_of(choices));
}

Tree Grammar::early_declaration() {
  const std::uint32_t offset = in_.here();
  if (in_.at({"import", "schema"})) {
    in_.refuse(offset, "'import schema' needs schema awareness, which is not supported",
               "Use 'declare namespace', and cast the values that need a type.", "XQST0009");
  }
  if (in_.at({"import", "module"})) {
    in_.refuse(offset, "'import module' is not supported",
               "Copy the module's declarations into the query's prolog.", "XQST0016");
  }
  if (!in_.accept("declare")) return {};
  const std::string_view what = in_.take();
  Tree result = make(Form::setter, offset, what);
  if (what == "default") return default_declaration(offset);
  if (what == "decimal-format") return decimal_format(named(Form::decimal_format, "a name"));
  if (what == "namespace") {
    result.form = Form::namespace_declaration;
    result.name.local = in_.name_without_colon("a prefix");
    in_.expect("=");
    result.text = in_.uri();
  } else if (what == "boundary-space" || what == "construction") {
    add(result, keyword({"preserve", "strip"}));
  } else if (what == "ordering") {
    add(result, keyword({"ordered", "unordered"}));
  } else if (what == "base-uri") {
    add(result, make(Form::word, offset, in_.uri()));
  } else if (what == "copy-namespaces") {
    add(result, keyword({"preserve", "no-preserve"}));
    in_.expect(",");
    add(result, keyword({"inherit", "no-inherit"}));
  } else if (what == "updating" || what == "revalidation") {
    in_.refuse(offset, formatted("'declare {}' is XQuery Update, which is not supported", what),
               "Construct the changed document with a query, and load it.");
  } else {
    in_.move_to(offset);
    return {};
  }
  return result;
}

Tree Grammar::default_declaration(std::uint32_t offset) {
  const std::string_view what =
      in_.expect_one_of({"element", "function", "collation", "order", "decimal-format"});
  if (what == "decimal-format") return decimal_format(make(Form::decimal_format, offset, ""));
  Tree result = make(Form::setter, offset, formatted("default {}", what));
  if (what == "order") {
    in_.expect("empty");
    add(result, keyword({"greatest", "least"}));
    return result;
  }
  if (what != "collation") {
    in_.expect("namespace");
    result.text += " namespace";
  }
  add(result, make(Form::word, offset, in_.uri()));
  return result;
}

Tree Grammar::decimal_format(Tree format) {
  while (in_.at_name()) {
    Tree property = make(Form::word, in_.here(), "");
    property.name.local = in_.expect_one_of(
        {"decimal-separator", "grouping-separator", "infinity", "minus-sign", "NaN", "percent",
         "per-mille", "zero-digit", "digit", "pattern-separator", "exponent-separator"});
    in_.expect("=");
    property.text = in_.string();
    add(format, std::move(property));
  }
  return format;
}

Tree Grammar::late_declaration() {
  const std::uint32_t offset = in_.here();
  if (in_.accept({"declare", "option"})) {
    Tree option = named(Form::option, "the name of an option");
    option.text = in_.string();
    return option;
  }
  if (in_.accept({"declare", "context"})) {
    in_.expect("item");
    Tree context = make(Form::context_declaration, offset, "");
    add(context, in_.accept("as") ? make(Form::sequence_type, offset, "", item_type()) : Tree{});
    initializer(context);
    return context;
  }
  if (!in_.at({"declare", "%"}) && !in_.at({"declare", "variable"}) &&
      !in_.at({"declare", "function"})) {
    return {};
  }
  in_.take();
  Tree marks = annotations();
  if (in_.expect_one_of({"variable", "function"}) == "variable") {
    Tree declaration = make(Form::variable_declaration, offset, "", binding(true));
    initializer(declaration);
    add(declaration, std::move(marks));
    return declaration;
  }
  Tree function = named(Form::function, "the name of a function");
  check_function_name(function);
  add(function, std::move(marks));
  function_head(function);
  add(function, in_.accept("external") ? Tree{} : enclosed());
  return function;
}

void Grammar::initializer(Tree& declaration) {
  if (in_.accept("external")) {
    declaration.text = "external";
    add(declaration, in_.accept(":=") ? single() : Tree{});
    return;
  }
  in_.expect(":=");
  add(declaration, single());
}

void Grammar::function_head(Tree& function) {
  Tree parameters = make(Form::list, in_.here(), "");
  in_.expect("(");
  if (!in_.at(")")) {
    do {
      add(parameters, binding(true));
    } while (in_.accept(","));
  }
  in_.expect(")");
  add(function, std::move(parameters));
  add(function, type_declaration());
}

}  // namespace coppice::xquery::syntax
