// The grammar of sequence types, node tests and annotations.

#include <algorithm>
#include <array>

#include "xpath/xquery/syntax/grammar/grammar.hpp"

namespace coppice::xquery::syntax {
namespace {

constexpr auto kKindTests = std::to_array<std::string_view>(
    {"node", "text", "comment", "namespace-node", "processing-instruction", "document-node",
     "element", "attribute", "schema-element", "schema-attribute"});

}  // namespace

Tree Grammar::type_declaration() { return in_.accept("as") ? sequence_type() : Tree{}; }

Tree Grammar::sequence_type() {
  const std::uint32_t offset = in_.here();
  if (in_.accept({"empty-sequence", "(", ")"})) {
    return make(Form::sequence_type, offset, "?",
                make(Form::item_type, offset, "empty-sequence", Tree{}));
  }
  Tree type = make(Form::sequence_type, offset, "", item_type());
  if (in_.at("?") || in_.at("*") || in_.at("+")) type.text = in_.take();
  return type;
}

Tree Grammar::item_type() {
  const Nested nested(*this);
  if (at_kind_test()) return kind_test();
  if (in_.accept("(")) {
    Tree inner = item_type();
    in_.expect(")");
    return inner;
  }
  Tree type = make(Form::item_type, in_.here(), "");
  add(type, annotations());
  if (!type[0].parts.empty() && !in_.at({"function", "("})) in_.unexpected("'function'");
  const std::string_view word = in_.peek();
  const bool is_keyword = word == "item" || word == "function" || word == "map" || word == "array";
  if (!is_keyword || !in_.accept({word, "("})) return named(Form::atomic_type, "a type");
  type.text = word;
  if (word == "item" || in_.accept("*")) {
    in_.expect(")");
    return type;
  }
  if (word == "map") {
    add(type, make(Form::sequence_type, type.offset, "", named(Form::atomic_type, "a type")));
    in_.expect(",");
  }
  if (word != "function" || !in_.at(")")) add(type, sequence_type());
  while (word == "function" && in_.accept(",")) add(type, sequence_type());
  in_.expect(")");
  if (word == "function") {
    in_.expect("as");
    add(type, sequence_type());
  }
  return type;
}

bool Grammar::at_kind_test() {
  const std::string_view word = in_.peek();
  return std::ranges::count(kKindTests, word) > 0 && in_.at({word, "("});
}

Tree Grammar::kind_test() {
  Tree test = make(Form::kind_test, in_.here(), "");
  const std::string_view kind = in_.take();
  test.text = kind;
  in_.expect("(");
  const std::uint32_t offset = in_.here();
  if (kind.starts_with("schema-")) {
    add(test, named(Form::name_test, "a name"));
  } else if (kind == "document-node") {
    if (in_.at({"element", "("}) || in_.at({"schema-element", "("})) add(test, kind_test());
  } else if (kind == "processing-instruction" && !in_.at(")")) {
    add(test, make(Form::word, offset,
                   in_.at_string() ? collapsed(in_.string()) : in_.name_without_colon("a target")));
  } else if ((kind == "element" || kind == "attribute") && !in_.at(")")) {
    add(test, in_.accept("*") ? Tree{} : named(Form::name_test, "a name or '*'"));
    if (in_.accept(",")) {
      add(test, named(Form::atomic_type, "a type"));
      if (kind == "element") in_.accept("?");
    }
  }
  in_.expect(")");
  return test;
}

Tree Grammar::name_test() {
  return {.form = Form::name_test, .offset = in_.here(), .name = in_.name_test()};
}

Tree Grammar::annotations() {
  Tree all = make(Form::list, in_.here(), "");
  while (in_.accept("%")) {
    add(all, named(Form::word, "the name of an annotation"));
    if (!in_.accept("(")) continue;
    do {
      if (in_.at_number()) {
        in_.number();
      } else {
        in_.string();
      }
    } while (in_.accept(","));
    in_.expect(")");
  }
  return all;
}

}  // namespace coppice::xquery::syntax
