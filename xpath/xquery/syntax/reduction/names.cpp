#include "xpath/xquery/syntax/reduction/names.hpp"

#include <algorithm>
#include <array>

#include "base/format.hpp"
#include "base/nearest.hpp"
#include "xpath/characters.hpp"
#include "xpath/parser.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/syntax/located_error.hpp"

namespace coppice::xquery::syntax {
namespace {

struct Predeclared {
  std::string_view prefix;
  std::string_view uri;
  bool is_reserved = true;
  bool has_builtins = false;
};

constexpr auto kPredeclared = std::to_array<Predeclared>({
    {"fn", kFunctionNamespace, true, true},
    {"math", "http://www.w3.org/2005/xpath-functions/math", true, true},
    {"map", "http://www.w3.org/2005/xpath-functions/map", true, true},
    {"array", "http://www.w3.org/2005/xpath-functions/array", true, true},
    {"xml", xpath::kXmlNamespace},
    {"xs", kSchemaNamespace},
    {"xsi", "http://www.w3.org/2001/XMLSchema-instance"},
    {"local", "http://www.w3.org/2005/xquery-local-functions", false},
    {"err", kErrorNamespace, false},
});

const Predeclared* predeclared(std::string_view uri) {
  const auto* found = std::ranges::find(kPredeclared, uri, &Predeclared::uri);
  return found == kPredeclared.end() ? nullptr : found;
}

std::string hint_for_type(const QName& name) {
  std::vector<std::string> known = {"item()", "node()", "element()", "attribute()", "text()"};
  for (int type = 0; type <= static_cast<int>(Type::error); ++type) {
    known.emplace_back(type_name(static_cast<Type>(type)));
  }
  const bool lacks_parentheses = std::ranges::count(known, name.local + "()") > 0;
  return suggestion(lacks_parentheses ? name.local + "()" : "xs:" + name.local, known,
                    "Only XML Schema's own atomic types are known, such as xs:integer.");
}

}  // namespace

std::string expanded(const QName& name) { return "Q{" + name.uri + "}" + name.local; }

std::string_view library_prefix(std::string_view uri) {
  if (uri == kOperatorNamespace) return "op";
  const Predeclared* known = predeclared(uri);
  return known != nullptr && known->has_builtins ? known->prefix : "";
}

bool is_reserved_namespace(std::string_view uri) {
  const Predeclared* known = predeclared(uri);
  return uri == kXQueryNamespace || (known != nullptr && known->is_reserved);
}

Names::Names(std::string_view text, bool is_strict) : text_(text), is_strict_(is_strict) {
  for (const Predeclared& known : kPredeclared) in_scope.emplace(known.prefix, known.uri);
}

void Names::refuse(std::uint32_t offset, std::string_view code, std::string_view cause,
                   std::string_view hint) const {
  throw located_error(text_, offset, code, cause, hint);
}

QName Names::resolve(const Tree& named, std::string_view default_uri) const {
  const Name& name = named.name;
  if (name.uri == kXmlnsNamespace) check_binding("", kXmlnsNamespace, named.offset);
  if (name.uri) return {*name.uri, "", name.local};
  if (name.prefix.empty()) return {std::string{default_uri}, "", name.local};
  const auto found = in_scope.find(name.prefix);
  if (found == in_scope.end()) {
    refuse(named.offset, "XPST0081", formatted("the prefix '{}' is not bound", name.prefix),
           formatted("Bind it with --ns {0}={1}, or with 'declare namespace {0} = \"{1}\";'.",
                     name.prefix, name.prefix == "output" ? kOutputNamespace : "URI"));
  }
  return {found->second, name.prefix, name.local};
}

QName Names::element_name(const Tree& named) const {
  const auto found = in_scope.find("");
  return resolve(named, found == in_scope.end() ? std::string_view{} : found->second);
}

void Names::check_binding(std::string_view prefix, std::string_view uri,
                          std::uint32_t offset) const {
  if (prefix != "xmlns" && uri != kXmlnsNamespace &&
      (prefix == "xml") == (uri == xpath::kXmlNamespace)) {
    return;
  }
  refuse(offset, "XQST0070", "the prefixes xml and xmlns, and their namespaces, are reserved",
         "Choose another prefix or URI.");
}

void Names::check_annotations(const Tree& annotations, std::string_view code) const {
  bool has_visibility = false;
  for (const Tree& annotation : annotations.parts) {
    const QName name = resolve(annotation, kXQueryNamespace);
    if (!is_reserved_namespace(name.uri)) continue;
    if (name.uri != kXQueryNamespace || (name.local != "public" && name.local != "private")) {
      refuse(annotation.offset, "XQST0045",
             formatted("the annotation %{} is in a reserved namespace", annotation.name.written()),
             name.local == "updating" ? "XQuery Update is not supported."
                                      : "Give it a prefix of your own.");
    }
    if (!code.empty() && (has_visibility || code == "XQST0125")) {
      refuse(annotation.offset, code,
             "only a declaration can be %public or %private, and only once", "Remove this one.");
    }
    has_visibility = true;
  }
}

xpath::NodeTest Names::name_test(const Tree& test, bool names_elements, bool is_strict) const {
  using Kind = xpath::NodeTest::Kind;
  const Name& name = test.name;
  const bool is_any = name.local == "*";
  const std::string local = is_any ? "" : name.local;
  if (name.prefix == "*") return {is_any ? Kind::any_name : Kind::local_name, "", local, ""};
  const bool is_bound =
      name.uri || ((names_elements || !name.prefix.empty()) && in_scope.contains(name.prefix));
  if (!is_bound && !is_strict) {
    return {is_any ? Kind::written_prefix : Kind::written_name, name.prefix, local, ""};
  }
  QName resolved = names_elements ? element_name(test) : resolve(test);
  return {is_any ? Kind::in_namespace : Kind::expanded_name, name.prefix, local,
          std::move(resolved.uri)};
}

NodeTest Names::error_test(const Tree& test) const { return {.name = name_test(test, true, true)}; }

NodeTest Names::node_test(const Tree& test, NodeKind principal) const {
  if (test.is(Form::name_test)) {
    return {principal, name_test(test, principal == NodeKind::element, is_strict_)};
  }
  const std::string& kind = test.text;
  if (kind == "node") return {};
  if (kind == "text") return {NodeKind::text};
  if (kind == "comment") return {NodeKind::comment};
  if (kind == "namespace-node") return {NodeKind::namespace_};
  if (kind == "document-node") {
    NodeTest result = test.parts.empty() ? NodeTest{} : node_test(test[0], principal);
    result.kind = NodeKind::document;
    result.needs_element = !test.parts.empty();
    return result;
  }
  if (kind != "processing-instruction") return element_or_attribute_test(test);
  if (test.parts.empty()) return {NodeKind::processing_instruction};
  const std::string& target = test[0].text;
  if (target.empty() || xpath::name_length(target) != target.size()) {
    refuse(test[0].offset, "XPTY0004", formatted("'{}' cannot be an instruction's target", target),
           "A target is a name without a colon.");
  }
  return {NodeKind::processing_instruction, {xpath::NodeTest::Kind::expanded_name, "", target, ""}};
}

NodeTest Names::element_or_attribute_test(const Tree& test) const {
  const bool is_element = test.text.ends_with("element");
  NodeTest result{is_element ? NodeKind::element : NodeKind::attribute};
  if (!test.parts.empty() && test[0].is_present()) {
    result.name = name_test(test[0], is_element, is_strict_);
  }
  if (test.text.starts_with("schema-")) {
    refuse(test.offset, "XPST0008",
           formatted("'{}' needs schema awareness, which is not supported", test.text),
           "Use element(name) or attribute(name).");
  }
  if (test.parts.size() < 2) return result;
  const QName type = element_name(test[1]);
  const bool is_complex = type.local == "anyType" || type.local == "untyped";
  if (type.uri != kSchemaNamespace || (!is_complex && !atomic_type_named(type.local))) {
    refuse(test[1].offset, "XPST0008", formatted("unknown type {}", test[1].name.written()),
           "There is no schema awareness, so leave the type out.");
  }
  const bool fits_attributes = type.local == "anyType" || type.local == "anySimpleType" ||
                               type.local == "anyAtomicType" || type.local == "untypedAtomic";
  result.never = is_element ? !is_complex : !fits_attributes;
  return result;
}

Type Names::atomic_type(const Tree& type, std::string_view code) const {
  const QName name = element_name(type);
  const std::optional<Type> found =
      name.uri == kSchemaNamespace ? atomic_type_named(name.local) : std::nullopt;
  if (!found) {
    refuse(type.offset, code, formatted("unknown atomic type {}", type.name.written()),
           hint_for_type(name));
  }
  return *found;
}

Type Names::cast_target(const Tree& type) const {
  const Type target = atomic_type(type, "XQST0052");
  if (target == Type::notation || target == Type::any_atomic || target == Type::any_simple) {
    refuse(type.offset, "XPST0080", formatted("nothing can be cast to {}", type_name(target)),
           "Choose a concrete type, such as xs:string.");
  }
  return target;
}

SequenceType Names::sequence_type(const Tree& type) const {
  using Kind = SequenceType::Kind;
  if (!type.is_present()) return {};
  SequenceType result{.allows_none = type.text == "?" || type.text == "*",
                      .allows_many = type.text == "+" || type.text == "*"};
  const Tree& item = type[0];
  if (item.is(Form::kind_test)) {
    result.kind = Kind::node;
    result.node = node_test(item, NodeKind::element);
  } else if (item.is(Form::atomic_type)) {
    result.kind = Kind::atomic;
    result.atomic = atomic_type(item, "XPST0051");
    if (result.atomic >= Type::any_simple) {
      refuse(item.offset, "XPST0051", formatted("{} is not atomic", type_name(result.atomic)),
             "Use an atomic type with * or +.");
    }
  } else {
    if (item.text == "empty-sequence") result.kind = Kind::empty;
    if (item.text == "map") result.kind = Kind::map;
    if (item.text == "array") result.kind = Kind::array;
    if (item.text == "function") result.kind = Kind::function;
    check_annotations(item[0], "");
    for (std::size_t part = 1; part < item.parts.size(); ++part) {
      result.parts.push_back(sequence_type(item[part]));
    }
  }
  return result;
}

}  // namespace coppice::xquery::syntax
