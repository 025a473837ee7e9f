// The grammar of constructors: direct ones, which look like XML, computed ones, and those of
// strings.

#include <algorithm>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"

namespace coppice::xquery::syntax {

Tree Grammar::direct_constructor() {
  const Nested nested(*this);
  const auto offset = static_cast<std::uint32_t>(in_.position());
  if (in_.accept_here("<!--")) {
    const std::string content = in_.until("--", "the comment", offset);
    if (!in_.accept_here(">")) {
      in_.refuse(in_.position() - 2, "a comment cannot contain '--'", "Close it with -->.");
    }
    return make(Form::constructor, offset, "comment", Tree{}, make(Form::string, offset, content));
  }
  if (!in_.accept_here("<?")) return direct_element(offset);
  const Name target = in_.xml_name().value_or(Name{});
  std::string lower;
  xpath::lower_case(target.local, lower);
  if (lower.empty() || lower == "xml" || !target.is_plain()) {
    in_.refuse(offset, "a processing instruction needs a target with no colon, other than 'xml'",
               "A query cannot construct an XML declaration.");
  }
  std::string content;
  if (in_.skip_whitespace()) {
    content = in_.until("?>", "the processing instruction", offset);
  } else {
    in_.expect_here("?>");
  }
  Tree result = make(Form::constructor, offset, "processing-instruction", Tree{},
                     make(Form::string, offset, content));
  result.name = target;
  return result;
}

Tree Grammar::direct_element(std::uint32_t offset) {
  in_.expect_here("<");
  Tree element = make(Form::direct_element, offset, "");
  element.name = in_.xml_name().value_or(Name{});
  if (element.name.local.empty()) {
    in_.refuse(offset, "expected the name of an element right after '<'",
               "In content, write &lt; for the character. To compare the root, write (/) < ....");
  }
  Tree attributes = make(Form::list, offset, "");
  while (in_.skip_whitespace() && xpath::name_length(in_.rest()) > 0) {
    add(attributes, direct_attribute());
  }
  add(element, std::move(attributes));
  if (in_.accept_here("/>")) return element;
  in_.expect_here(">");
  element_content(element);
  const std::size_t end = in_.position();
  const std::string closed = in_.xml_name().value_or(Name{}).written();
  in_.skip_whitespace();
  in_.expect_here(">");
  if (closed != element.name.written()) {
    in_.refuse(end,
               formatted("the end tag </{}> does not match <{}>", closed, element.name.written()),
               "Close the elements in the reverse of the order in which they start.",
               closed.empty() ? "XPST0003" : "XQST0118");
  }
  return element;
}

Tree Grammar::direct_attribute() {
  Tree attribute = make(Form::direct_attribute, in_.here(), "");
  attribute.name = in_.xml_name().value_or(Name{});
  in_.skip_whitespace();
  in_.expect_here("=");
  in_.skip_whitespace();
  const std::string_view quote = in_.rest().starts_with('\'') ? "'" : "\"";
  if (!in_.accept_here(quote)) {
    in_.refuse(in_.position(), "an attribute's value must be in quotes", "Write a=\"{...}\".");
  }
  std::string text;
  const auto end_text = [&] {
    if (!text.empty()) add(attribute, make(Form::characters, attribute.offset, text));
    text.clear();
  };
  while (true) {
    if (in_.rest().empty()) {
      in_.refuse(attribute.offset, "the attribute has no end",
                 formatted("Close it with {}.", quote));
    }
    const char next = in_.rest()[0];
    if (in_.accept_here(quote)) {
      if (!in_.accept_here(quote)) break;
      text.append(quote);
    } else if (in_.accept_here("{{") || in_.accept_here("}}")) {
      text.push_back(next);
    } else if (next == '{') {
      end_text();
      add(attribute, enclosed());
    } else if (next == '}' || next == '<') {
      in_.refuse(in_.position(), formatted("an attribute cannot have a bare '{}'", next),
                 "Write }} for a brace, and &lt; for <.");
    } else if (next == '&') {
      in_.reference(text);
    } else {
      const char c = in_.character();
      text.push_back(xpath::is_space(c) ? ' ' : c);
    }
  }
  end_text();
  return attribute;
}

void Grammar::element_content(Tree& element) {
  std::string text;
  bool is_boundary = true;  // the text so far is whitespace, written as such
  const auto end_text = [&] {
    const Form form = is_boundary ? Form::boundary_space : Form::characters;
    if (!text.empty()) add(element, make(form, element.offset, text));
    text.clear();
    is_boundary = true;
  };
  while (!in_.accept_here("</")) {
    if (in_.rest().empty()) {
      in_.refuse(element.offset, "the element has no end tag",
                 formatted("Close it with </{}>.", element.name.written()));
    }
    const std::size_t offset = in_.position();
    const char next = in_.rest()[0];
    if (!xpath::is_space(next) && next != '{' && next != '<') is_boundary = false;
    if (in_.accept_here("<![CDATA[")) {
      text += in_.until("]]>", "the CDATA section", offset);
      is_boundary = false;
    } else if (in_.accept_here("{{") || in_.accept_here("}}")) {
      text.push_back(next);
      is_boundary = false;
    } else if (next == '{' || next == '<') {
      end_text();
      Tree part = next == '{' ? enclosed() : direct_constructor();
      if (next == '<' && part.is(Form::direct_element)) part.text = "child";
      add(element, std::move(part));
    } else if (next == '}') {
      in_.refuse(offset, "'}' closes nothing here", "Write }} for a brace.");
    } else if (next == '&') {
      in_.reference(text);
    } else {
      text.push_back(in_.character());
    }
  }
  end_text();
}

bool Grammar::at_computed_constructor() {
  const std::size_t start = in_.here();
  const std::string_view kind = in_.peek();
  if (kind == "document" || kind == "text" || kind == "comment") return in_.at({kind, "{"});
  if (kind != "element" && kind != "attribute" && kind != "namespace" &&
      kind != "processing-instruction") {
    return false;
  }
  in_.take();
  if (in_.at_name()) in_.name("a name");
  const bool found = in_.at("{");
  in_.move_to(start);
  return found;
}

Tree Grammar::computed_constructor() {
  Tree result = make(Form::constructor, in_.here(), "");
  result.text = in_.take();
  const std::string_view kind = result.text;
  Tree computed_name;
  if (kind == "element" || kind == "attribute") {
    if (!in_.at("{")) result.name = in_.name("a name");
  } else if (in_.at_name()) {
    result.name.local = in_.name_without_colon("a name");
  }
  if (result.name.local.empty() && kind != "document" && kind != "text" && kind != "comment") {
    if (kind != "namespace" && in_.at({"{", "}"})) {
      in_.refuse(in_.here(), "the constructor has no name", "Put one between the braces.");
    }
    computed_name = enclosed();
  }
  add(result, std::move(computed_name));
  add(result, enclosed());
  return result;
}

Tree Grammar::string_constructor() {
  Tree result = make(Form::string_constructor, in_.here(), "");
  in_.take();
  std::string text;
  while (!in_.accept_here("]``")) {
    if (in_.rest().empty()) {
      in_.refuse(result.offset, "the string constructor has no end", "Close it with ]``.");
    }
    if (in_.rest().starts_with("`{")) {
      add(result, make(Form::characters, result.offset, std::exchange(text, {})));
      in_.expect_here("`");
      add(result, enclosed());
      in_.expect_here("`");
    } else {
      text.push_back(in_.character());
    }
  }
  add(result, make(Form::characters, result.offset, text));
  return result;
}

}  // namespace coppice::xquery::syntax
