#include "xpath/xquery/serializer/serialize.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "base/format.hpp"
#include "xml/serializer.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/model/closure.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/forest_writer.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/serializer/characters.hpp"
#include "xpath/xquery/serializer/markup.hpp"
#include "xpath/xquery/serializer/nested_writer.hpp"

namespace coppice::xquery {
namespace {

/// The standard's "sequence normalization", which makes one document of all the items.
Forest document_of(Sequence items, const OutputParameters& parameters) {
  ForestWriter writer("");
  writer.start_document();
  bool is_first = true;
  bool follows_atom = false;
  for_each_flattened(items, [&](const Item& item) {
    const bool is_atom = is_atomic(item.type());
    if (!is_atom && (!item.is(Type::node) || kind_of(item) >= NodeKind::attribute)) {
      fail("SENR0001", describe(item) + " cannot be serialized on its own by this method",
           "Pass map {'method': 'adaptive'}, or 'json' for a map.");
    }
    if (parameters.item_separator) {
      if (!is_first) writer.text(*parameters.item_separator);
    } else if (is_atom && follows_atom) {
      writer.text(" ");
    }
    is_first = false;
    follows_atom = is_atom;
    is_atom ? writer.text(text_of(item)) : item.source().write(item, writer);
  });
  writer.end_element();
  return writer.take();
}

class JsonMethod final : public NestedWriter {
 public:
  JsonMethod(const OutputParameters& parameters, std::string& out)
      : NestedWriter({"{", "null", '[', ']', parameters.indents}, out), parameters_(parameters) {}

 private:
  void leaf(const Item& item) override {
    if (item.is(Type::function)) fail("SERE0021", "a function cannot be written as JSON");
    if (item.is(Type::node)) {
      std::string text;
      serialize({&item, 1}, {.method = parameters_.json_node_method}, text);
      return string(text);
    }
    const bool is_floating = item.is(Type::double_) || item.is(Type::float_);
    if (is_floating && !std::isfinite(item.floating())) {
      fail("SERE0020", "JSON has no number for " + describe(item));
    }
    is_numeric(item.type()) || item.is(Type::boolean) ? append_text(item, out()) : key(item);
  }

  void key(const Item& item) override { string(text_of(item)); }

  void string(std::string_view text) {
    out() += '"';
    append_characters(text, Escaping::json, parameters_, out());
    out() += '"';
  }

  void check_keys(Sequence keys) const override {
    const auto is_plain = [](const Item& one) { return is_text(one.type()); };
    if (parameters_.allows_duplicate_names || std::ranges::all_of(keys, is_plain)) return;
    std::vector<std::string> names;
    names.reserve(keys.size());
    for (const Item& one : keys) names.push_back(text_of(one));
    std::ranges::sort(names);
    const auto repeated = std::ranges::adjacent_find(names);
    if (repeated == names.end()) return;
    fail("SERE0022", "two keys of a map are both \"" + *repeated + "\" in JSON",
         "Pass 'allow-duplicate-names': true().");
  }

  void check_sequence(Sequence items) const override {
    fail("SERE0023", formatted("a sequence of {} items cannot be written as JSON", items.size()),
         "Put it in an array, as in `array { ... }`.");
  }

  const OutputParameters& parameters_;
};

/// Writes each item much as a query would spell it.
class AdaptiveMethod final : public NestedWriter {
 public:
  AdaptiveMethod(OutputParameters parameters, std::string& out)
      : NestedWriter({"map{", "()", '(', ')'}, out), for_nodes_(std::move(parameters)) {
    for_nodes_.method = OutputMethod::xml;
  }

 private:
  void key(const Item& item) override { leaf(item); }

  void leaf(const Item& item) override {
    const Type type = item.type();
    if (type == Type::node) return node(item);
    if (type == Type::function) return function(*item.object<Closure>().signature);
    if (is_text(type)) return string(item.text());
    if (type == Type::qname) {
      out() += formatted("Q{{{}}}{}", qname_of(item).uri, qname_of(item).local);
    } else if (type == Type::boolean) {
      out() += text_of(item) + "()";
    } else if (type == Type::double_ && std::isfinite(item.floating())) {
      scientific(item.floating());
    } else if (is_numeric(type) && type != Type::float_) {
      append_text(item, out());
    } else {
      Type primitive = derives_from(type, Type::duration) ? Type::duration : type;
      if (type == Type::date_time_stamp) primitive = Type::date_time;
      out() += formatted("{}(\"{}\")", type_name(primitive), text_of(item));
    }
  }

  void string(std::string_view text) {
    std::string doubled;
    for (const char byte : text) doubled.append(byte == '"' ? 2 : 1, byte);
    out() += '"';
    append_characters(doubled, Escaping::none, for_nodes_, out());
    out() += '"';
  }

  /// Such as `1.0e0` or `-2.5e-7`.
  void scientific(double value) {
    std::array<char, 32> buffer{};
    const std::string text(
        buffer.data(),
        std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr);
    const std::size_t mark = text.find('e');
    out() +=
        formatted("{}{}e{}", text.substr(0, mark), text.find('.') == std::string::npos ? ".0" : "",
                  std::stoi(text.substr(mark + 1)));
  }

  void node(const Item& item) {
    const NodeKind kind = kind_of(item);
    if (kind < NodeKind::attribute) return serialize({&item, 1}, for_nodes_, out());
    std::string text;
    if (kind == NodeKind::attribute) {
      xml::open_attribute(text, name_of(item).written());
      append_characters(value_of(item).text(), Escaping::attribute, for_nodes_, text);
      xml::close_attribute(text);
    } else {
      xml::append_declaration(text, name_of(item).local, value_of(item).text());
    }
    out().append(text, 1);  // less the space that would part it from an element's name
  }

  void function(const Signature& signature) {
    std::string name = "(anonymous-function)";
    if (signature.name) {
      const auto& [uri, prefix, local] = *signature.name;
      name = formatted("Q{{{}}}{}", uri, local);
      if (uri == kFunctionNamespace) name = "fn:" + local;
      if (uri == kSchemaNamespace) name = "xs:" + local;
      for (const char* family : {"math", "map", "array"}) {
        if (uri == formatted("{}/{}", kFunctionNamespace, family)) name = family + (':' + local);
      }
    }
    out() += formatted("{}#{}", name, signature.parameters.size());
  }

  OutputParameters for_nodes_;
};

}  // namespace

void serialize(Sequence items, const OutputParameters& parameters, std::string& out) {
  switch (parameters.method) {
    case OutputMethod::json: return JsonMethod(parameters, out).write(items);
    case OutputMethod::adaptive: {
      AdaptiveMethod writer(parameters, out);
      for (const Item& item : items) {
        if (&item != items.data()) out += parameters.item_separator.value_or("\n");
        writer.write({&item, 1});
      }
      return;
    }
    case OutputMethod::text:
      return append_characters(document_of(items, parameters).text, Escaping::none, parameters,
                               out);
    default: return append_markup(document_of(items, parameters), parameters, out);
  }
}

}  // namespace coppice::xquery
