// The grammar of paths, their steps, and primary expressions.

#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"

namespace coppice::xquery::syntax {
namespace {

constexpr auto kStepStarts =
    std::to_array<std::string_view>({"*", "@", ".", "..", "$", "(", "<", "[", "?", "%", "``["});

constexpr auto kReservedFunctionNames = std::to_array<std::string_view>(
    {"array", "attribute", "comment", "document-node", "element", "empty-sequence", "function",
     "if", "item", "map", "namespace-node", "node", "processing-instruction", "schema-attribute",
     "schema-element", "switch", "text", "typeswitch"});

}  // namespace

Tree Grammar::path() {
  Tree left;
  if (in_.at("/") || in_.at("//")) {
    left = make(Form::root, in_.here(), "");
    if (in_.accept("/")) {
      if (!at_step()) return left;
      in_.move_to(left.offset);
    }
  } else {
    left = step();
  }
  while (in_.at("/") || in_.at("//")) {
    const std::uint32_t offset = in_.here();
    if (in_.take() == "//") {
      Tree all =
          make(Form::step, offset, "descendant-or-self", make(Form::kind_test, offset, "node"));
      left = make(Form::path, offset, "", std::move(left), std::move(all));
    }
    left = make(Form::path, offset, "", std::move(left), step());
  }
  return left;
}

bool Grammar::at_step() {
  return in_.at_name() || in_.at_string() || in_.at_number() ||
         std::ranges::count(kStepStarts, in_.peek()) > 0;
}

Tree Grammar::step() {
  const std::uint32_t offset = in_.here();
  if (!at_step()) in_.unexpected("an expression");
  if (in_.accept("@")) return axis_step("attribute", offset);
  if (in_.at("..")) return axis_step("parent", offset);
  if (const std::string_view axis = in_.peek(); in_.at_name() && in_.accept({axis, "::"})) {
    return axis_step(axis, offset);
  }
  if (Tree base = primary(); base.is_present()) return postfix(std::move(base));
  if (in_.at({"namespace-node", "("})) {
    kind_test();
    in_.refuse(offset, "XQuery has no namespace axis", "Use in-scope-prefixes().", "XQST0134");
  }
  const bool is_attribute = in_.at({"attribute", "("}) || in_.at({"schema-attribute", "("});
  return axis_step(is_attribute ? "attribute" : "child", offset);
}

Tree Grammar::axis_step(std::string_view axis, std::uint32_t offset) {
  Tree result = make(Form::step, offset, axis);
  if (in_.here() == offset && in_.accept("..")) {
    add(result, make(Form::kind_test, offset, "node"));
  } else {
    add(result, at_kind_test() ? kind_test() : name_test());
  }
  while (in_.accept("[")) {
    add_level(result, expression());
    in_.expect("]");
  }
  return result;
}

Tree Grammar::postfix(Tree base) {
  while (true) {
    const std::uint32_t offset = in_.here();
    if (in_.accept("[")) {
      base = make(Form::filter, offset, "", std::move(base), expression());
      in_.expect("]");
    } else if (in_.at("(")) {
      base = make(Form::dynamic_call, offset, "", std::move(base));
      arguments(base);
    } else if (in_.at("?")) {
      base = lookup(std::move(base));
    } else {
      return base;
    }
  }
}

Tree Grammar::lookup(Tree base) {
  const std::uint32_t offset = in_.here();
  in_.expect("?");
  Tree keys;
  if (in_.at("(")) {
    keys = parenthesized();
  } else if (in_.at_number()) {
    keys = in_.number();
    if (!keys.is(Form::integer)) {
      in_.refuse(keys.offset, "a number after '?' must be an integer", "Put it in parentheses.");
    }
  } else if (!in_.accept("*")) {
    keys = make(Form::string, offset, in_.name_without_colon("a name, an integer, '*' or '('"));
  }
  return make(Form::lookup, offset, "", std::move(base), std::move(keys));
}

void Grammar::arguments(Tree& call) {
  in_.expect("(");
  if (in_.accept(")")) return;
  do {
    if (in_.at({"?", ","}) || in_.at({"?", ")"})) {
      add(call, make(Form::placeholder, in_.here(), ""));
      in_.take();
    } else {
      add(call, single());
    }
  } while (in_.accept(","));
  if (!in_.accept(")")) in_.unexpected("',' or ')'");
}

Tree Grammar::primary() {
  const std::uint32_t offset = in_.here();
  if (in_.at("%") || in_.at({"function", "("})) {
    Tree function = make(Form::function, offset, "", annotations());
    in_.expect("function");
    function_head(function);
    add(function, enclosed());
    return function;
  }
  if (in_.at_name()) return named_primary();
  if (in_.at_string()) return make(Form::string, offset, in_.string());
  if (in_.at_number()) return in_.number();
  if (in_.at("$")) return variable();
  if (in_.at("(")) return parenthesized();
  if (in_.accept(".")) return make(Form::context_item, offset, "");
  if (in_.at("<")) return direct_constructor();
  if (in_.at("[")) return square_array();
  if (in_.at("?")) return lookup(make(Form::context_item, offset, ""));
  if (in_.at("``[")) return string_constructor();
  return {};
}

Tree Grammar::named_primary() {
  const std::uint32_t offset = in_.here();
  if (at_kind_test()) return {};
  if (at_computed_constructor()) return computed_constructor();
  if (in_.at({"map", "{"})) return map_constructor();
  if (in_.at({"array", "{"})) {
    in_.take();
    return make(Form::curly_array, offset, "", enclosed());
  }
  if (in_.at({"ordered", "{"}) || in_.at({"unordered", "{"})) {
    in_.take();
    return enclosed();
  }
  Tree call = name_test();
  if (call.name.local == "*" || (!in_.at("(") && !in_.at("#"))) {
    in_.move_to(offset);
    return {};
  }
  check_function_name(call);
  if (in_.accept("#")) {
    const Tree arity = in_.at_number() ? in_.number() : Tree{};
    if (!arity.is(Form::integer)) {
      in_.refuse(offset, "the function's arity must follow '#'", "Write it as in count#1.");
    }
    call.form = Form::function_reference;
    call.text = arity.text;
    return call;
  }
  call.form = Form::call;
  arguments(call);
  return call;
}

void Grammar::check_function_name(const Tree& named) const {
  const std::string& local = named.name.local;
  if (!named.name.is_plain() || std::ranges::count(kReservedFunctionNames, local) == 0) return;
  in_.refuse(named.offset, formatted("'{}' is a keyword here, and cannot name a function", local),
             local == "if" || local.ends_with("switch")
                 ? "Put the whole expression in parentheses when it is an operand or a step."
                 : "Give the function a prefix.");
}

Tree Grammar::variable() {
  const std::uint32_t offset = in_.here();
  in_.expect("$");
  return {.form = Form::variable, .offset = offset, .name = in_.name("the name of a variable")};
}

Tree Grammar::map_constructor() {
  Tree map = make(Form::map, in_.here(), "");
  in_.accept({"map", "{"});
  if (in_.accept("}")) return map;
  do {
    add(map, single());
    in_.expect(":");
    add(map, single());
  } while (in_.accept(","));
  in_.expect("}");
  return map;
}

Tree Grammar::square_array() {
  Tree array = make(Form::square_array, in_.here(), "");
  in_.expect("[");
  if (in_.accept("]")) return array;
  do {
    add(array, single());
  } while (in_.accept(","));
  in_.expect("]");
  return array;
}

}  // namespace coppice::xquery::syntax
