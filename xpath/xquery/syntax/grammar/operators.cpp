// The grammar of expressions, from the comma down to the operator `!`.

#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "xpath/parser.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"
#include "xpath/xquery/syntax/located_error.hpp"

namespace coppice::xquery::syntax {
namespace {

enum class Grouping : std::uint8_t { flat, left, none };

struct Infix {
  std::string_view token;
  int precedence;
  Grouping grouping;
};

constexpr auto kInfixes = std::to_array<Infix>({
    {"or", 1, Grouping::flat},     {"and", 2, Grouping::flat},       {"=", 3, Grouping::none},
    {"!=", 3, Grouping::none},     {"<", 3, Grouping::none},         {"<=", 3, Grouping::none},
    {">", 3, Grouping::none},      {">=", 3, Grouping::none},        {"eq", 3, Grouping::none},
    {"ne", 3, Grouping::none},     {"lt", 3, Grouping::none},        {"le", 3, Grouping::none},
    {"gt", 3, Grouping::none},     {"ge", 3, Grouping::none},        {"is", 3, Grouping::none},
    {"<<", 3, Grouping::none},     {">>", 3, Grouping::none},        {"||", 4, Grouping::flat},
    {"to", 5, Grouping::none},     {"+", 6, Grouping::left},         {"-", 6, Grouping::left},
    {"*", 7, Grouping::left},      {"div", 7, Grouping::left},       {"idiv", 7, Grouping::left},
    {"mod", 7, Grouping::left},    {"|", 8, Grouping::left},         {"union", 8, Grouping::left},
    {"except", 9, Grouping::left}, {"intersect", 9, Grouping::left},
});

const Infix* infix_for(std::string_view token) {
  const auto* found = std::ranges::find(kInfixes, token, &Infix::token);
  return found == kInfixes.end() ? nullptr : found;
}

}  // namespace

Grammar::Nested::Nested(Grammar& grammar) : grammar_(grammar) {
  if (++grammar.nesting_ <= xpath::kMaxNesting) return;
  grammar.in_.refuse(grammar.in_.position(),
                     formatted("the query is nested more than {} deep", xpath::kMaxNesting),
                     "Move inner parts into variables or functions.", "XPDY0130");
}

void Grammar::add(Tree& parent, Tree part) const {
  parent.height = std::max(parent.height, part.height + 1);
  if (parent.height > xpath::kMaxHeight) throw too_tall(in_.text(), parent.offset);
  parent.parts.push_back(std::move(part));
}

void Grammar::add_level(Tree& parent, Tree part) const {
  ++parent.height;
  add(parent, std::move(part));
}

Tree Grammar::named(Form form, std::string_view what) {
  return {.form = form, .offset = in_.here(), .name = in_.name(what)};
}

Tree Grammar::expression() {
  const std::uint32_t offset = in_.here();
  Tree first = single();
  if (!in_.at(",")) return first;
  Tree items = make(Form::sequence, offset, "", std::move(first));
  while (in_.accept(",")) add(items, single());
  return items;
}

Tree Grammar::single() {
  const Nested nested(*this);
  if (!in_.at_name()) return binary(0);
  if (in_.at({"for", "$"}) || in_.at({"let", "$"}) || in_.at({"for", "tumbling"}) ||
      in_.at({"for", "sliding"})) {
    return flwor();
  }
  if (in_.at({"some", "$"}) || in_.at({"every", "$"})) return quantified();
  if (in_.at({"if", "("})) return conditional();
  if (in_.at({"switch", "("})) return switch_expression();
  if (in_.at({"typeswitch", "("})) return typeswitch();
  if (in_.at({"try", "{"})) return try_catch();
  refuse_update();
  return binary(0);
}

Tree Grammar::enclosed() {
  const std::uint32_t offset = in_.here();
  in_.expect("{");
  Tree content = in_.at("}") ? make(Form::sequence, offset, "") : expression();
  in_.expect("}");
  return content;
}

Tree Grammar::parenthesized() {
  const std::uint32_t offset = in_.here();
  in_.expect("(");
  Tree content = in_.at(")") ? make(Form::sequence, offset, "") : expression();
  in_.expect(")");
  return content;
}

Tree Grammar::binary(int least_precedence) {
  Tree left = typed();
  while (true) {
    const Infix* infix = infix_for(in_.peek());
    if (infix == nullptr || infix->precedence < least_precedence) return left;
    left = make(Form::binary, in_.here(), infix->token, std::move(left));
    in_.take();
    do {
      add(left, binary(infix->precedence + 1));
    } while (infix->grouping == Grouping::flat && in_.accept(infix->token));
    const Infix* next = infix_for(in_.peek());
    if (infix->grouping == Grouping::none && next != nullptr &&
        next->precedence == infix->precedence) {
      in_.refuse(
          in_.here(),
          formatted("'{}' cannot follow '{}' without parentheses", next->token, infix->token),
          "Join two comparisons with 'and'.");
    }
  }
}

Tree Grammar::typed() {
  Tree operand = arrows();
  if (!in_.at_name()) return operand;
  for (const std::string_view word : {"cast", "castable"}) {
    const std::uint32_t offset = in_.here();
    if (!in_.accept({word, "as"})) continue;
    Tree type = make(Form::sequence_type, offset, "", named(Form::atomic_type, "an atomic type"));
    if (in_.accept("?")) type.text = "?";
    operand = make(Form::cast, offset, word, std::move(operand), std::move(type));
  }
  if (const std::uint32_t offset = in_.here(); in_.accept({"treat", "as"})) {
    operand = make(Form::treat, offset, "", std::move(operand), sequence_type());
  }
  if (const std::uint32_t offset = in_.here(); in_.accept({"instance", "of"})) {
    operand = make(Form::instance_of, offset, "", std::move(operand), sequence_type());
  }
  return operand;
}

Tree Grammar::arrows() {
  Tree operand = unary();
  while (in_.accept("=>")) {
    Tree call = make(Form::dynamic_call, in_.here(), "");
    if (in_.at("$")) {
      add(call, variable());
    } else if (in_.at("(")) {
      add(call, parenthesized());
    } else {
      call = named(Form::call, "a function after '=>'");
    }
    add(call, std::move(operand));
    arguments(call);
    operand = std::move(call);
  }
  return operand;
}

Tree Grammar::unary() {
  const std::uint32_t offset = in_.here();
  if (!in_.at("-") && !in_.at("+")) return value();
  bool negates = false;
  while (in_.at("-") || in_.at("+")) negates ^= in_.take() == "-";
  return make(Form::unary, offset, negates ? "-" : "+", value());
}

Tree Grammar::value() {
  if (in_.at("(#")) return extension();
  if (in_.at("validate") && (in_.at({"validate", "{"}) || in_.at({"validate", "lax"}) ||
                             in_.at({"validate", "strict"}) || in_.at({"validate", "type"}))) {
    const std::uint32_t offset = in_.here();
    in_.take();
    if (!in_.at("{") && in_.take() == "type") in_.name("a type");
    in_.expect("{");
    expression();
    in_.expect("}");
    in_.refuse(offset, "'validate' needs schema awareness, which is not supported",
               "Cast the values that need a type, as in xs:date(@day).", "XQST0075");
  }
  Tree left = path();
  while (in_.at("!")) {
    const std::uint32_t offset = in_.here();
    in_.take();
    left = make(Form::simple_map, offset, "", std::move(left), path());
  }
  return left;
}

Tree Grammar::extension() {
  const std::uint32_t offset = in_.here();
  Tree pragmas = make(Form::list, offset, "");
  while (in_.accept("(#")) {
    in_.skip_whitespace();
    if (in_.rest().starts_with("(:")) in_.expect_here("a name");
    add(pragmas, named(Form::word, "the name of a pragma"));
    if (in_.skip_whitespace()) {
      in_.until("#)", "the pragma", offset);
    } else {
      in_.expect_here("#)");
    }
  }
  Tree content = in_.accept({"{", "}"}) ? Tree{} : enclosed();
  return make(Form::extension, offset, "", std::move(pragmas), std::move(content));
}

}  // namespace coppice::xquery::syntax
