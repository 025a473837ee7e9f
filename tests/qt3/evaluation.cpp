#include "tests/qt3/evaluation.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/format.hpp"
#include "xpath/xquery/atomic/uri_reference.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/syntax/grammar/grammar.hpp"
#include "xpath/xquery/syntax/reduction/reducer.hpp"

namespace coppice::qt3 {
namespace {

using xquery::syntax::Form;
using xquery::syntax::Grammar;
using xquery::syntax::Query;
using xquery::syntax::Tree;

std::string document_name(const Element& source) {
  return source["uri"].empty() ? "file://" + source["file"] : source["uri"];
}

std::string document_call(const Element& source) {
  return formatted("Q{{{}}}doc('{}')", xquery::kFunctionNamespace, document_name(source));
}

bool has_default_collection(const Element& environment) {
  return std::ranges::any_of(environment.all("collection"),
                             [](const Element* one) { return (*one)["uri"].empty(); });
}

/// The query covers the default collection if there is one, and otherwise the context document.
const worker::LocalCorpus& corpus_for(const Element& environment) {
  static std::map<const Element*, std::unique_ptr<worker::LocalCorpus>> built;
  std::unique_ptr<worker::LocalCorpus>& kept = built[&environment];
  if (kept) return *kept;
  auto corpus = std::make_unique<worker::LocalCorpus>();
  for (const Element* source : environment.all("source")) {
    const bool is_context = (*source)["role"] == ".";
    try {
      corpus->add(document_name(*source), source->content(), "sources",
                  is_context && !has_default_collection(environment));
    } catch (const Error&) {
      // Some documents are ill-formed on purpose, so that `doc` cannot find them.
      if (!(*source)["role"].empty()) throw;
    }
  }
  for (const Element* collection : environment.all("collection")) {
    const std::string uri = (*collection)["uri"];
    for (const Element* source : collection->all("source")) {
      corpus->add(document_name(*source), source->content(), uri.empty() ? "default" : uri,
                  uri.empty());
    }
  }
  kept = std::move(corpus);
  return *kept;
}

/// The `name` of a part of an environment, with its URI in place of any prefix that it declares.
std::string name_of(const Element& part) {
  std::string name = part["name"];
  const std::size_t colon = name.find(':');
  const std::string uri = part["xmlns:" + name.substr(0, colon)];
  return uri.empty() ? name : formatted("Q{{{}}}{}", uri, name.substr(colon + 1));
}

/// An XPath expression as XQuery, whose strings have references and normalize line ends.
std::string from_xpath(std::string_view expression) {
  std::string text;
  for (const char c : expression) {
    text += c == '&' || c == '\r' ? formatted("&#{};", +c) : std::string{c};
  }
  return text;
}

std::string decimal_format_declaration(const Element& format) {
  const std::string name = name_of(format);
  std::string text =
      name.empty() ? "declare default decimal-format" : "declare decimal-format " + name;
  for (const auto& [property, value] : format.attributes) {
    if (property == "name" || property.starts_with("xmlns")) continue;
    text += formatted(" {}=\"{}\"", property, value);
  }
  return text + ";";
}

/// The environment as a prolog. An absent context item is one that raises XPDY0002.
std::vector<Tree> declarations_of(const Case& test) {
  std::string base_uri = test.base_uri;
  std::string settings;
  std::string variables;
  std::string context = formatted(":= Q{{{0}}}error(Q{{{0}}}QName('{1}', 'err:XPDY0002'))",
                                  xquery::kFunctionNamespace, xquery::kErrorNamespace);
  for (const Element& part : test.environment->children) {
    if (part.name == "static-base-uri") base_uri = part["uri"];
    if (part.name == "decimal-format") settings += decimal_format_declaration(part);
    if (part.name == "collation" && part["default"] == "true") {
      settings += formatted("declare default collation '{}';", part["uri"]);
    }
    if (part.name == "param") {
      variables += formatted("declare variable ${} := ({});", name_of(part), part["select"]);
    }
    if (part.name == "context-item") context = formatted("external := ({})", part["select"]);
    if (part.name == "source" && part["role"].starts_with('$')) {
      variables += formatted("declare variable {} := {};", part["role"], document_call(part));
    }
    if (part.name == "source" && part["role"] == ".") {
      context = has_default_collection(*test.environment) ? "external := " + document_call(part)
                                                          : "external";
    }
  }
  if (base_uri != "#UNDEFINED") settings += formatted("declare base-uri '{}';", base_uri);
  const std::string prolog =
      formatted("{}{}declare context item {}; 0", settings, variables, context);
  return Grammar(prolog).main_module().declarations;
}

bool declare_the_same(const Tree& one, const Tree& other) {
  if (one.form != other.form) return false;
  if (one.is(Form::variable_declaration)) return one[0].name.local == other[0].name.local;
  if (one.is(Form::setter)) return one.text == other.text;
  return one.name.written() == other.name.written();
}

/// The query's own declarations win, but for the values of those that are external.
void add_environment(const Case& test, Query& query) {
  for (Tree& given : declarations_of(test)) {
    const auto own = std::ranges::find_if(
        query.declarations, [&](const Tree& other) { return declare_the_same(given, other); });
    if (own == query.declarations.end()) {
      query.declarations.push_back(std::move(given));
    } else if (own->text == "base-uri") {
      std::string& uri = own->parts[0].text;
      uri = xquery::resolve_uri(uri, given[0].text);
    } else if (own->text == "external") {
      const bool is_absent = given.is(Form::context_declaration) && given.text.empty();
      if (!is_absent || !own->parts[1].is_present()) own->parts[1] = given[1];
    }
  }
}

Outcome run_query(const Case& test, const std::string& text,
                  const std::function<void(Query&)>& change) {
  Outcome outcome;
  try {
    Query query = Grammar(text).main_module();
    change(query);
    add_environment(test, query);
    xpath::Bindings bindings{.strict_namespaces = true};
    for (const Element* binding : test.environment->all("namespace")) {
      bindings.namespaces[(*binding)["prefix"]] = (*binding)["uri"];
    }
    outcome.query = std::make_unique<worker::LocalQuery>(
        xquery::syntax::Reducer(text, bindings).reduce_query(query), corpus_for(*test.environment),
        text);
    outcome.items = outcome.query->items();
  } catch (const xquery::DynamicError& error) {
    const xquery::QName& code = error.failure().code;
    outcome.code =
        code.uri == xquery::kErrorNamespace ? code.local : xquery::syntax::expanded(code);
    outcome.message = outcome.code + ": " + error.what();
  } catch (const std::exception& exception) {
    const Error error = as_error(exception);
    outcome.message = error.what();
    outcome.code = error.code() == ErrorCode::limit ? "XPDY0130" : kNoCode;
    if (error.code() == ErrorCode::bad_query) {
      outcome.code = outcome.message.substr(0, outcome.message.find(':'));
    }
  }
  return outcome;
}

void drop_options(Query& query) {
  std::erase_if(query.declarations, [](const Tree& one) {
    return one.is(Form::option) && one.name.prefix == "output";
  });
}

}  // namespace

Outcome evaluate(const Case& test, Output output) {
  return run_query(test, test.query, [&](Query& query) {
    if (output == Output::items) drop_options(query);
    if (output == Output::serialized &&
        std::ranges::count(query.declarations, Form::option, &Tree::form) == 0) {
      query.declarations.push_back(
          {.form = Form::option,
           .name = {std::string{xquery::syntax::kOutputNamespace}, "", "method"},
           .text = "xml"});
    }
  });
}

Outcome evaluate_on_result(const Case& test, const std::string& condition) {
  return run_query(test, test.query, [&](Query& query) {
    drop_options(query);
    const std::string text =
        formatted("let $result := 0 return if ({}) then 1 = 1 else 1 = 0", condition);
    Tree whole = Grammar(text).whole_expression();
    whole.parts[0].parts[1] = std::move(query.body);
    query.body = std::move(whole);
  });
}

Outcome evaluate_instead(const Case& test, const std::string& expression) {
  return run_query(test, from_xpath(expression), [](Query& /*query*/) {});
}

}  // namespace coppice::qt3
