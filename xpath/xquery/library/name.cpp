#include <array>

#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

NameView lexical_qname_argument(const Call& call, std::size_t index) {
  const std::string_view text = text_argument(call, index);
  const std::optional<NameView> name = split_qname(without_outer_space(text));
  if (!name) {
    fail("FOCA0002", formatted("{} is not a qualified name", quoted_excerpt(text)),
         "The form is `name` or `prefix:name`.");
  }
  return *name;
}

/// The namespaces that are in scope for the element in an argument, with `xml`.
Namespaces bindings_argument(const Call& call, std::size_t index) {
  const Item& element = call.arguments[index].front();
  Namespaces bindings = element.source().namespaces(element);
  std::erase_if(bindings, [](const auto& binding) { return binding.second.empty(); });
  bindings.emplace("xml", kXmlPrefixNamespace);
  return bindings;
}

void run_qname(Call& call) {
  NameView name = lexical_qname_argument(call, 1);
  name.uri = text_argument(call, 0);
  if (name.uri.empty() && !name.prefix.empty()) {
    fail("FOCA0002",
         formatted("the name {} has a prefix but no namespace", quoted_excerpt(name.written())),
         "Give the namespace's URI as the first argument.");
  }
  call.out.push_back(qname_item(name));
}

void run_resolve_qname(Call& call) {
  if (call.arguments[0].empty()) return;
  NameView name = lexical_qname_argument(call, 0);
  Namespaces bindings = bindings_argument(call, 1);
  name.uri = bindings[std::string{name.prefix}];
  if (name.uri.empty() && !name.prefix.empty()) {
    fail("FONS0004",
         formatted("the prefix of {} is not in scope for {}", quoted_excerpt(name.written()),
                   describe(call.arguments[1].front())));
  }
  call.out.push_back(qname_item(name));
}

template <std::string_view NameView::*Part, Type Result>
void run_part_of_qname(Call& call) {
  if (call.arguments[0].empty()) return;
  const Item& name = call.arguments[0].front();
  const std::string_view part = qname_of(name).*Part;
  if (part.empty() && Result == Type::ncname) return;
  call.out.push_back(Item::of_view(part, Result, name.owner()));
}

void run_namespace_uri_for_prefix(Call& call) {
  const Namespaces bindings = bindings_argument(call, 1);
  const auto bound = bindings.find(std::string{text_argument(call, 0)});
  if (bound != bindings.end()) call.out.push_back(Item::of_text(bound->second, Type::any_uri));
}

void run_in_scope_prefixes(Call& call) {
  for (const auto& [prefix, uri] : bindings_argument(call, 0)) {
    call.out.push_back(Item::of_text(prefix));
  }
}

constexpr auto kNameBuiltins = std::to_array<Builtin>({
    {"fn:QName($uri as xs:string?, $name as xs:string) as xs:QName", run_qname},
    {"fn:resolve-QName($name as xs:string?, $element as element()) as xs:QName?",
     run_resolve_qname},
    {"fn:prefix-from-QName($name as xs:QName?) as xs:NCName?",
     run_part_of_qname<&NameView::prefix, Type::ncname>},
    {"fn:local-name-from-QName($name as xs:QName?) as xs:NCName?",
     run_part_of_qname<&NameView::local, Type::ncname>},
    {"fn:namespace-uri-from-QName($name as xs:QName?) as xs:anyURI?",
     run_part_of_qname<&NameView::uri, Type::any_uri>},
    {"fn:namespace-uri-for-prefix($prefix as xs:string?, $element as element()) as xs:anyURI?",
     run_namespace_uri_for_prefix},
    {"fn:in-scope-prefixes($element as element()) as xs:string*", run_in_scope_prefixes},
});

}  // namespace

std::span<const Builtin> name_builtins() { return kNameBuiltins; }

}  // namespace coppice::xquery
