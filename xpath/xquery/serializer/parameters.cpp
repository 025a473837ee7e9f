#include "xpath/xquery/serializer/parameters.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

constexpr std::string_view kOutputUri = "http://www.w3.org/2010/xslt-xquery-serialization";

using Parameters = OutputParameters;

[[noreturn]] void fail_parameter(std::string_view name, const Item& value, std::string hint = {}) {
  fail("SEPM0016",
       "the serialization parameter '" + std::string{name} + "' cannot be " + describe(value),
       std::move(hint));
}

OutputMethod method_named(std::string_view parameter, const Item& value) {
  constexpr std::array<std::string_view, 6> kNames = {"xml",  "xhtml", "html",
                                                      "text", "json",  "adaptive"};
  const bool is_main = parameter == "method";
  const auto* end = kNames.end() - (is_main ? 0 : 2);
  const std::string name = text_of(value);
  const auto* found = std::find(kNames.begin(), end, name.substr(name.starts_with("Q{}") ? 3 : 0));
  if (found == end) {
    fail_parameter(parameter, value,
                   is_main ? "Use xml, xhtml, html, text, json or adaptive."
                           : "Use xml, xhtml, html or text.");
  }
  return static_cast<OutputMethod>(found - kNames.begin());
}

void set_encoding(Parameters& to, const Item& value) {
  to.encoding = value.text();
  std::string name;
  xpath::lower_case(to.encoding, name);
  if (name == "iso-8859-1") {
    to.last_encodable = 0xFF;
  } else if (name == "us-ascii" || name == "ascii") {
    to.last_encodable = 0x7F;
  } else if (name != "utf-8" && !name.starts_with("utf-16")) {
    fail("SESU0007", "the encoding '" + to.encoding + "' is not supported",
         "Use UTF-8, UTF-16, ISO-8859-1 or US-ASCII.");
  }
}

void set_normalization(Parameters& to, const Item& value) {
  constexpr std::array<std::string_view, 5> kForms = {"none", "NFC", "NFD", "NFKC", "NFKD"};
  to.normalization_form = value.text();
  if (std::ranges::count(kForms, value.text()) == 0) {
    fail("SESU0011", "the normalization form '" + to.normalization_form + "' is not supported",
         "Use NFC, NFD, NFKC, NFKD or none.");
  }
}

/// A parameter with atomic values. `set` is called with each.
struct ParameterRule {
  std::string_view name;
  Type type;  // only `Type::qname` takes more than one value
  void (*set)(Parameters& to, const Item& value);
};

template <auto Member>
void set_flag(Parameters& to, const Item& value) {
  to.*Member = value.boolean();
}
template <auto Member>
void set_text(Parameters& to, const Item& value) {
  to.*Member = std::string{value.text()};
}
template <auto Member>
void add_name(Parameters& to, const Item& value) {
  (to.*Member).push_back(QName::of(qname_of(value)));
}

constexpr auto kParameterRules = std::to_array<ParameterRule>({
    {"allow-duplicate-names", Type::boolean, set_flag<&Parameters::allows_duplicate_names>},
    // A string has no byte-order mark.
    {"byte-order-mark", Type::boolean, [](Parameters&, const Item&) {}},
    {"cdata-section-elements", Type::qname, add_name<&Parameters::cdata_elements>},
    {"doctype-public", Type::string, set_text<&Parameters::doctype_public>},
    {"doctype-system", Type::string, set_text<&Parameters::doctype_system>},
    {"encoding", Type::string, set_encoding},
    {"escape-uri-attributes", Type::boolean, set_flag<&Parameters::escapes_uri_attributes>},
    {"html-version", Type::decimal,
     [](Parameters& to, const Item& value) { to.html_version = double_of(value); }},
    {"include-content-type", Type::boolean, set_flag<&Parameters::includes_content_type>},
    {"indent", Type::boolean, set_flag<&Parameters::indents>},
    {"item-separator", Type::string, set_text<&Parameters::item_separator>},
    {"json-node-output-method", Type::string,
     [](Parameters& to, const Item& value) {
       to.json_node_method = method_named("json-node-output-method", value);
     }},
    {"media-type", Type::string, set_text<&Parameters::media_type>},
    {"method", Type::string,
     [](Parameters& to, const Item& value) { to.method = method_named("method", value); }},
    {"normalization-form", Type::string, set_normalization},
    {"omit-xml-declaration", Type::boolean, set_flag<&Parameters::omits_declaration>},
    {"standalone", Type::boolean, set_flag<&Parameters::standalone>},
    {"suppress-indentation", Type::qname, add_name<&Parameters::unindented_elements>},
    {"undeclare-prefixes", Type::boolean, set_flag<&Parameters::undeclares_prefixes>},
    {"version", Type::string, set_text<&Parameters::version>},
});

const ParameterRule* rule_named(std::string_view name) {
  const auto* found = std::ranges::find(kParameterRules, name, &ParameterRule::name);
  return found == kParameterRules.end() ? nullptr : found;
}

/// Sets a parameter from its text, as in an attribute or a prolog.
void set_written(Parameters& to, const ParameterRule& rule, const Item& written,
                 const Namespaces& in_scope) {
  if (rule.name == "item-separator") return rule.set(to, written);
  std::string text;
  xpath::normalize_space(written.text(), text);
  if (rule.type == Type::qname) {
    for (const std::string_view token : xpath::split_tokens(text)) {
      const Item name = Item::of_view(token, Type::string);
      try {
        rule.set(to, qname_item(computed_name(NodeKind::element, {&name, 1}, in_scope).view()));
      } catch (const DynamicError&) {
        fail_parameter(rule.name, written, "List names, with spaces between them.");
      }
    }
    return;
  }
  if (rule.name == "standalone" && text == "omit") return;
  if (rule.type == Type::boolean && (text == "yes" || text == "no")) {
    return rule.set(to, Item::of_boolean(text == "yes"));
  }
  const std::optional<Item> value = try_cast(Item::of_view(text, Type::string), rule.type);
  if (!value)
    fail_parameter(rule.name, written, rule.type == Type::boolean ? "Use yes or no." : "");
  rule.set(to, *value);
}

void map_character(Parameters& to, const Item& character, const Item& replacement) {
  if (xpath::string_length(character.text()) != 1) {
    fail_parameter("use-character-maps", character, "Each key must be one character.");
  }
  std::size_t at = 0;
  const char32_t code = xpath::next_code_point(character.text(), at);
  if (!to.character_map.emplace(code, replacement.text()).second) {
    fail("SEPM0018", "the character '" + std::string{character.text()} + "' is mapped twice");
  }
}

void read_character_map(Parameters& to, Sequence value) {
  const auto require = [](bool holds) {
    if (holds) return;
    fail("XPTY0004", "'use-character-maps' must be a map from strings to strings");
  };
  if (value.empty()) return;
  require(value.size() == 1 && value.front().is(Type::map));
  value.front().object<Map>().for_each([&](const Item& key, Sequence replacement) {
    require(is_string(key.type()) && replacement.size() == 1 && is_string(replacement[0].type()));
    map_character(to, key, replacement[0]);
  });
}

void read_parameter_entry(Parameters& to, std::string_view name, Sequence value) {
  if (name == "use-character-maps") return read_character_map(to, value);
  const ParameterRule* rule = rule_named(name);
  if (rule == nullptr) return;
  Items atoms;
  for (const Item& item : value) atomize(item, atoms);
  for (Item& atom : atoms) {
    const bool is_cast =
        rule->type != Type::qname && (atom.is(Type::untyped_atomic) || atom.is(Type::any_uri));
    if (is_cast) atom = cast(atom, rule->type);
    const bool names_method = atom.is(Type::qname) && name.ends_with("method");
    if ((atoms.size() > 1 && rule->type != Type::qname) ||
        (!derives_from(atom.type(), rule->type) && !names_method)) {
      fail("XPTY0004",
           "the serialization parameter '" + std::string{name} + "' takes " +
               (rule->type == Type::qname ? "" : "one ") + std::string{type_name(rule->type)} +
               ", but has " + (atoms.size() > 1 ? "several values" : describe(atom)),
           rule->type == Type::boolean ? "Write true() or false()." : "");
    }
    rule->set(to, atom);
  }
}

[[noreturn]] void fail_parameter_element(const Item& node) {
  fail("SEPM0017", "'" + name_of(node).written() + "' is misplaced or incomplete among the " +
                       "serialization parameters");
}

/// The values of an element's attributes in no namespace, which must be exactly those `wanted`.
Items exact_attributes(const Item& element, std::initializer_list<std::string_view> wanted) {
  Items values(wanted.size());
  std::size_t count = 0;
  for (const Item& attribute : step_from(element, Axis::attribute)) {
    const NameView name = name_of(attribute);
    if (!name.uri.empty() && name.uri != kOutputUri) continue;
    const auto* found = std::ranges::find(wanted, name.local);
    if (found == wanted.end() || !name.uri.empty()) fail_parameter_element(attribute);
    values[found - wanted.begin()] = value_of(attribute);
    ++count;
  }
  if (count != wanted.size()) fail_parameter_element(element);
  return values;
}

void read_parameter_element(Parameters& to, const Item& element) {
  const NameView name = name_of(element);
  if (name.uri.empty()) fail_parameter_element(element);
  if (name.uri != kOutputUri) return;
  if (name.local == "use-character-maps") {
    exact_attributes(element, {});
    for (const Item& child : step_from(element, Axis::child, {.kind = NodeKind::element})) {
      if (name_of(child) != NameView{kOutputUri, {}, "character-map"}) {
        fail_parameter_element(child);
      }
      const Items pair = exact_attributes(child, {"character", "map-string"});
      map_character(to, pair[0], pair[1]);
    }
    return;
  }
  const ParameterRule* rule = rule_named(name.local);
  if (rule == nullptr) fail_parameter_element(element);
  set_written(to, *rule, exact_attributes(element, {"value"})[0],
              element.source().namespaces(element));
}

void read_parameter_elements(Parameters& to, const Item& parent) {
  exact_attributes(parent, {});
  std::vector<NameView> seen;
  const Items children = step_from(parent, Axis::child, {.kind = NodeKind::element});
  for (const Item& child : children) {
    if (std::ranges::count(seen, name_of(child)) != 0) {
      fail("SEPM0019",
           "the serialization parameter '" + name_of(child).written() + "' is repeated");
    }
    seen.push_back(name_of(child));
    try {
      read_parameter_element(to, child);
    } catch (const DynamicError& error) {
      // In an element, a bad value is a fault of the element's syntax.
      if (error.failure().code.local != "SEPM0016") throw;
      fail("SEPM0017", error.failure().description, error.failure().hint);
    }
  }
}

}  // namespace

bool OutputParameters::is_html5() const {
  if (method != OutputMethod::html && method != OutputMethod::xhtml) return false;
  if (html_version) return *html_version >= 5;
  return method == OutputMethod::xhtml || version.empty() || version.starts_with('5');
}

OutputParameters output_parameters(const Item& given) {
  Parameters result;
  if (given.is(Type::map)) {
    given.object<Map>().for_each([&](const Item& key, Sequence value) {
      if (is_text(key.type())) read_parameter_entry(result, key.text(), value);
    });
  } else if (given.is(Type::node) && kind_of(given) == NodeKind::element &&
             name_of(given) == NameView{kOutputUri, {}, "serialization-parameters"}) {
    read_parameter_elements(result, given);
  } else {
    fail("XPTY0004", describe(given) + " cannot give serialization parameters",
         "Pass a map, such as map {'method': 'json'}.");
  }
  return result;
}

OutputParameters declared_output_parameters(Sequence names_and_values) {
  Parameters result;
  for (std::size_t at = 0; at + 1 < names_and_values.size(); at += 2) {
    const ParameterRule* rule = rule_named(names_and_values[at].text());
    if (rule == nullptr) {
      fail("XQST0109", describe(names_and_values[at]) + " names no serialization parameter");
    }
    set_written(result, *rule, names_and_values[at + 1], {});
  }
  return result;
}

}  // namespace coppice::xquery
