#include "xpath/xquery/library/serialization.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "base/json_text.hpp"
#include "xml/serializer.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/library/parse_xml.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/serializer/nested_writer.hpp"
#include "xpath/xquery/serializer/serialize.hpp"

namespace coppice::xquery {
namespace {

/// Writes a subtree as XML while its source walks it.
class XmlPrinter final : public NodeSink {
 public:
  explicit XmlPrinter(std::string& out) : out_(out) {}

  void start_element(const NameView& name) override {
    start_content();
    starts_.push_back(open_names_.size());
    if (!name.prefix.empty()) open_names_.append(name.prefix).append(1, ':');
    open_names_ += name.local;
    xml::open_start_tag(out_, innermost());
    is_in_start_tag_ = true;
  }
  void declaration(std::string_view prefix, std::string_view uri) override {
    // XML 1.0 can undeclare only the default namespace.
    if (prefix.empty() || !uri.empty()) xml::append_declaration(out_, prefix, uri);
  }
  void attribute(const NameView& name, std::string_view value, bool /*is_id*/) override {
    if (name.prefix.empty()) return xml::append_attribute(out_, name.local, value);
    xml::append_attribute(out_, name.written(), value);
  }
  void text(std::string_view piece) override {
    start_content();
    xml::append_text(out_, piece);
  }
  void comment(std::string_view content) override {
    start_content();
    xml::append_comment(out_, content);
  }
  void processing_instruction(std::string_view target, std::string_view data) override {
    start_content();
    xml::append_instruction(out_, target, data);
  }
  void end_element() override {
    is_in_start_tag_ ? xml::close_empty_tag(out_) : xml::append_end_tag(out_, innermost());
    is_in_start_tag_ = false;
    open_names_.resize(starts_.back());
    starts_.pop_back();
  }

 private:
  std::string_view innermost() const {
    return std::string_view{open_names_}.substr(starts_.back());
  }
  void start_content() {
    if (is_in_start_tag_) xml::close_start_tag(out_);
    is_in_start_tag_ = false;
  }

  std::string& out_;
  std::string open_names_;           // one after another
  std::vector<std::size_t> starts_;  // of each in `open_names_`
  bool is_in_start_tag_ = false;
};

class JsonPrinter final : public NestedWriter {
 public:
  explicit JsonPrinter(std::string& out) : NestedWriter({"{", "null", '[', ']'}, out) {}

 private:
  void leaf(const Item& item) override {
    const bool is_floating = item.is(Type::double_) || item.is(Type::float_);
    const bool is_bare = is_floating ? std::isfinite(item.floating())
                                     : is_numeric(item.type()) || item.is(Type::boolean);
    is_bare ? append_text(item, out()) : key(item);
  }

  void key(const Item& item) override {
    if (is_text(item.type())) return append_json_string(out(), item.text());
    text_.clear();
    if (item.is(Type::node)) {
      append_xml(item, text_);
    } else if (item.is(Type::function)) {
      serialize({&item, 1}, {.method = OutputMethod::adaptive}, text_);
    } else {
      append_text(item, text_);
    }
    append_json_string(out(), text_);
  }

  std::string text_;
};

void push_serialized(Call& call, const OutputParameters& parameters) {
  std::string text;
  serialize(call.arguments[0], parameters, text);
  call.out.push_back(Item::of_text(text));
}

void fn_serialize(Call& call) {
  const bool has_parameters = call.arguments.size() > 1 && !call.arguments[1].empty();
  push_serialized(call,
                  has_parameters ? output_parameters(call.arguments[1][0]) : OutputParameters{});
}

void op_serialize_output(Call& call) {
  push_serialized(call, declared_output_parameters(call.arguments[1]));
}

constexpr auto kSerializationBuiltins = std::to_array<Builtin>({
    {.signature = "fn:parse-xml($text as xs:string?) as document-node(element(*))?",
     .run = fn_parse_xml,
     .constructs_nodes = true},
    {.signature = "fn:parse-xml-fragment($text as xs:string?) as document-node()?",
     .run = fn_parse_xml_fragment,
     .constructs_nodes = true},
    {"fn:serialize($items as item()*) as xs:string", fn_serialize},
    {"fn:serialize($items as item()*, $parameters as item()?) as xs:string", fn_serialize},
    {"op:serialize-output($items as item()*, $options as xs:string*) as xs:string",
     op_serialize_output},
});

}  // namespace

void append_xml(const Item& node, std::string& out) {
  if (kind_of(node) > NodeKind::element) {
    out += value_of(node).text();
    return;
  }
  XmlPrinter printer(out);
  node.source().write(node, printer);
}

void append_json(const Item& item, std::string& out) { JsonPrinter(out).write({&item, 1}); }

std::span<const Builtin> serialization_builtins() { return kSerializationBuiltins; }

}  // namespace coppice::xquery
