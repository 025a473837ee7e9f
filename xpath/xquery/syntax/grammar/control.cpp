// The grammar of FLWOR expressions, and of the others that start with a keyword.

#include "base/format.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"

namespace coppice::xquery::syntax {

Tree Grammar::flwor() {
  Tree result = make(Form::flwor, in_.here(), "");
  while (!in_.accept("return")) {
    if (!clause(result)) in_.unexpected("'return' or another clause");
  }
  add(result, single());
  return result;
}

bool Grammar::clause(Tree& flwor) {
  const std::uint32_t offset = in_.here();
  if (in_.accept("for")) {
    if (in_.at("tumbling") || in_.at("sliding")) {
      add(flwor, window());
      return true;
    }
    do {
      add(flwor, for_binding());
    } while (in_.accept(","));
  } else if (in_.accept("let")) {
    do {
      Tree let = make(Form::let, offset, "", binding(true));
      in_.expect(":=");
      add(let, single());
      add(flwor, std::move(let));
    } while (in_.accept(","));
  } else if (in_.accept("where")) {
    add(flwor, make(Form::where, offset, "", single()));
  } else if (in_.accept("count")) {
    add(flwor, make(Form::count, offset, "", binding(false)));
  } else if (in_.at("order") || in_.at("stable")) {
    add(flwor, order_by());
  } else if (in_.at("group")) {
    add(flwor, group_by());
  } else {
    return false;
  }
  return true;
}

Tree Grammar::binding(bool may_have_type) {
  Tree result = variable();
  result.form = Form::binding;
  add(result, may_have_type ? type_declaration() : Tree{});
  return result;
}

Tree Grammar::for_binding() {
  Tree result = make(Form::for_, in_.here(), "");
  add(result, binding(true));
  if (in_.accept({"allowing", "empty"})) result.text = "allowing";
  add(result, in_.accept("at") ? binding(false) : Tree{});
  in_.expect("in");
  add(result, single());
  return result;
}

Tree Grammar::window() {
  Tree result = make(Form::window, in_.here(), "");
  result.text = in_.take();
  in_.expect("window");
  add(result, binding(true));
  in_.expect("in");
  add(result, single());
  add(result, window_edge("start"));
  const bool has_end = result.text == "sliding" || in_.at("only") || in_.at("end");
  add(result, has_end ? window_edge("end") : Tree{});
  return result;
}

Tree Grammar::window_edge(std::string_view keyword) {
  Tree edge = make(Form::edge, in_.here(), "");
  if (keyword == "end" && in_.accept("only")) edge.text = "only";
  in_.expect(keyword);
  add(edge, in_.at("$") ? binding(false) : Tree{});
  for (const std::string_view word : {"at", "previous", "next"}) {
    add(edge, in_.accept(word) ? binding(false) : Tree{});
  }
  in_.expect("when");
  add(edge, single());
  return edge;
}

Tree Grammar::collation() {
  const std::uint32_t offset = in_.here();
  return in_.accept("collation") ? make(Form::word, offset, in_.uri()) : Tree{};
}

Tree Grammar::order_by() {
  Tree result = make(Form::order_by, in_.here(), "");
  in_.accept("stable");
  in_.expect("order");
  in_.expect("by");
  do {
    Tree key = make(Form::list, in_.here(), "");
    add(key, single());
    const bool has_direction = in_.at("ascending") || in_.at("descending");
    add(key, has_direction ? keyword({"ascending", "descending"}) : Tree{});
    add(key, in_.accept("empty") ? keyword({"greatest", "least"}) : Tree{});
    add(key, collation());
    add(result, std::move(key));
  } while (in_.accept(","));
  return result;
}

Tree Grammar::group_by() {
  Tree result = make(Form::group_by, in_.here(), "");
  in_.expect("group");
  in_.expect("by");
  do {
    Tree key = make(Form::list, in_.here(), "");
    if (in_.at("$")) add(key, binding(true));
    if (key.parts.empty() || in_.at("/") || in_.at("//")) {
      in_.refuse(key.offset, "'group by' takes a variable, and not an expression",
                 "Name the key, as in 'group by $year := $book/year'.");
    }
    const bool has_value = key[0][0].is_present() || in_.at(":=");
    if (has_value) in_.expect(":=");
    add(key, has_value ? single() : Tree{});
    add(key, collation());
    add(result, std::move(key));
  } while (in_.accept(","));
  return result;
}

Tree Grammar::quantified() {
  Tree result = make(Form::quantified, in_.here(), "");
  result.text = in_.take();
  do {
    Tree loop = make(Form::for_, in_.here(), "");
    add(loop, binding(true));
    add(loop, {});
    in_.expect("in");
    add(loop, single());
    add(result, std::move(loop));
  } while (in_.accept(","));
  in_.expect("satisfies");
  add(result, single());
  return result;
}

Tree Grammar::conditional() {
  Tree result = make(Form::if_, in_.here(), "");
  while (in_.accept({"if", "("})) {
    add_level(result, expression());
    in_.expect(")");
    in_.expect("then");
    add(result, single());
    in_.expect("else");
  }
  add(result, single());
  return result;
}

Tree Grammar::switch_expression() {
  Tree result = make(Form::switch_, in_.here(), "");
  in_.accept({"switch", "("});
  add(result, expression());
  in_.expect(")");
  if (!in_.at("case")) in_.unexpected("'case'");
  for (bool is_default = false; !is_default;) {
    Tree branch = make(Form::list, in_.here(), "");
    std::vector<Tree> values;
    while (in_.accept("case")) values.push_back(single());
    is_default = values.empty();
    if (is_default) in_.expect("default");
    in_.expect("return");
    add(branch, single());
    for (Tree& value : values) add(branch, std::move(value));
    add_level(result, std::move(branch));
  }
  return result;
}

Tree Grammar::typeswitch() {
  Tree result = make(Form::typeswitch, in_.here(), "");
  in_.accept({"typeswitch", "("});
  add(result, expression());
  in_.expect(")");
  if (!in_.at("case")) in_.unexpected("'case'");
  for (bool is_default = false; !is_default;) {
    Tree branch = make(Form::list, in_.here(), "");
    is_default = in_.expect_one_of({"case", "default"}) == "default";
    add(branch, in_.at("$") ? binding(false) : Tree{});
    std::vector<Tree> types;
    if (!is_default) {
      if (branch[0].is_present()) in_.expect("as");
      do {
        types.push_back(sequence_type());
      } while (in_.accept("|"));
    }
    in_.expect("return");
    add(branch, single());
    for (Tree& type : types) add(branch, std::move(type));
    add_level(result, std::move(branch));
  }
  return result;
}

Tree Grammar::try_catch() {
  Tree result = make(Form::try_, in_.here(), "");
  in_.expect("try");
  add(result, enclosed());
  do {
    Tree branch = make(Form::list, in_.here(), "");
    in_.expect("catch");
    std::vector<Tree> tests;
    do {
      tests.push_back(name_test());
    } while (in_.accept("|"));
    add(branch, enclosed());
    for (Tree& test : tests) add(branch, std::move(test));
    add(result, std::move(branch));
  } while (in_.at("catch"));
  return result;
}

void Grammar::refuse_update() {
  const std::string_view word = in_.peek();
  const bool changes_nodes =
      word == "insert" || word == "delete" || word == "replace" || word == "rename";
  if ((changes_nodes &&
       (in_.at({word, "node"}) || in_.at({word, "nodes"}) || in_.at({word, "value", "of"}))) ||
      in_.at({"copy", "$"})) {
    in_.refuse(in_.here(), formatted("'{}' is XQuery Update, which is not supported", word),
               "Construct the changed document with a query, and load it.");
  }
}

}  // namespace coppice::xquery::syntax
