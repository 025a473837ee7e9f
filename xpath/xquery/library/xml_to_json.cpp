#include "xpath/xquery/library/xml_to_json.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <vector>

#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/library/json_reader.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

constexpr std::array kJsonValueKinds{JsonEvent::map,    JsonEvent::array,   JsonEvent::string,
                                     JsonEvent::number, JsonEvent::boolean, JsonEvent::null};

[[noreturn]] void fail_representation(std::string_view cause) {
  fail("FOJS0006", formatted("xml-to-json() cannot read its argument: {}", cause),
       "It takes the elements that json-to-xml() makes. For any other value, build maps and "
       "arrays, and call serialize() with the method json.");
}

bool boolean_in_json(std::string_view text) {
  const std::optional<Item> value =
      try_cast(Item::of_view(text, Type::untyped_atomic), Type::boolean);
  if (!value) fail_representation(formatted("{} is not a boolean", quoted_excerpt(text)));
  return value->boolean();
}

/// Appends a string in quotes, and returns its characters. With `is_escaped`, a backslash in `text`
/// starts an escape, which is kept as it is.
std::u32string append_marked_string(std::string_view text, bool is_escaped, std::string& out) {
  std::u32string characters;
  out += '"';
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const bool is_escape = is_escaped && text[at] == '\\';
    const std::optional<char32_t> c =
        is_escape ? read_json_escape(text, at) : xpath::next_code_point(text, at);
    if (!c) {
      fail("FOJS0007",
           formatted("{} has a backslash that starts no escape of JSON", quoted_excerpt(text)),
           "Double the backslash, or do not mark the text as escaped.");
    }
    characters += *c;
    if (!is_escape && (is_json_control(*c) || *c == '"' || *c == '\\' || *c == '/')) {
      append_json_escape(*c, out);
    } else {
      out += text.substr(start, at - start);
    }
  }
  out += '"';
  return characters;
}

class JsonFromXml final : public NodeSink {
 public:
  explicit JsonFromXml(bool indents) : indents_(indents) {}

  std::string finish() {
    if (json_.empty()) fail_representation("it has no element");
    return std::move(json_);
  }

  void start_element(const NameView& name) override {
    checkpoint_after(8);
    end_start_tag();
    const auto* known = std::ranges::find(kJsonValueKinds, name.local, json_element_name);
    if (name.uri != kFunctionNamespace || known == kJsonValueKinds.end()) {
      fail_representation(
          formatted("the element Q{{{}}}{} is not one of JSON's", name.uri, name.local));
    }
    if (open_.empty() ? !json_.empty() : !open_.back().is_container()) {
      fail_representation(formatted("a further <{}> is outside any map or array", name.local));
    }
    open_.push_back({*known});
    tag_ = {.is_open = true};
    content_.clear();
  }

  void attribute(const NameView& name, std::string_view value, bool /*is_id*/) override {
    if (!name.uri.empty() && name.uri != kFunctionNamespace) return;
    if (name == NameView{.local = "key"}) {
      tag_.key = value;
    } else if (name == NameView{.local = "escaped-key"}) {
      tag_.has_escaped_key = boolean_in_json(value);
    } else if (name == NameView{.local = "escaped"}) {
      tag_.has_escaped_content = boolean_in_json(value);
    } else {
      fail_representation(formatted("the attribute {} is unknown", name.written()));
    }
  }

  void text(std::string_view piece) override {
    if (!open_.empty() && !open_.back().is_container() && open_.back().kind != JsonEvent::null) {
      content_ += piece;
    } else if (!std::ranges::all_of(piece, [](char c) { return xpath::is_space(c); })) {
      fail_representation(formatted("{} is outside any string", quoted_excerpt(piece)));
    }
  }

  void end_element() override {
    end_start_tag();
    const JsonEvent kind = open_.back().kind;
    const bool has_members = open_.back().has_members;
    open_.pop_back();
    if (has_members) start_line(open_.size());
    switch (kind) {
      case JsonEvent::map: json_ += '}'; break;
      case JsonEvent::array: json_ += ']'; break;
      case JsonEvent::string:
        append_marked_string(content_, tag_.has_escaped_content, json_);
        break;
      case JsonEvent::number: write_number(); break;
      case JsonEvent::boolean: json_ += boolean_in_json(content_) ? "true" : "false"; break;
      default: json_ += "null";
    }
  }

  void declaration(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void comment(std::string_view /*content*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}

 private:
  struct Element {
    JsonEvent kind;
    bool has_members = false;
    std::set<std::u32string> keys;
    bool is_container() const { return kind == JsonEvent::map || kind == JsonEvent::array; }
  };
  /// The attributes of the latest element.
  struct StartTag {
    bool is_open = false;
    std::optional<std::string> key;
    bool has_escaped_key = false;
    bool has_escaped_content = false;
  };

  void start_line(std::size_t depth) {
    if (indents_) json_.append("\n").append(2 * depth, ' ');
  }

  /// Writes all that precedes the latest element's content, once its attributes are known.
  void end_start_tag() {
    if (!std::exchange(tag_.is_open, false)) return;
    if (open_.size() > 1) {
      Element& parent = open_[open_.size() - 2];
      if (std::exchange(parent.has_members, true)) json_ += ',';
      start_line(open_.size() - 1);
      if (parent.kind == JsonEvent::map) write_key(parent);
    }
    if (open_.back().is_container()) json_ += open_.back().kind == JsonEvent::map ? '{' : '[';
  }

  void write_key(Element& map) {
    if (!tag_.key) fail_representation("an element in a map has no attribute 'key'");
    if (!map.keys.insert(append_marked_string(*tag_.key, tag_.has_escaped_key, json_)).second) {
      fail_representation(formatted("a map has the key {} twice", quoted_excerpt(*tag_.key)));
    }
    json_ += indents_ ? ": " : ":";
  }

  void write_number() {
    const std::optional<double> number = parse_double(content_);
    if (!number || !std::isfinite(*number)) {
      fail_representation(formatted("{} is not a finite number", quoted_excerpt(content_)));
    }
    append_text(Item::of_double(*number), json_);
  }

  bool indents_;
  std::vector<Element> open_;
  StartTag tag_;
  std::string content_;
  std::string json_;
};

}  // namespace

std::string xml_to_json(const Item& node, bool indents) {
  const NodeKind kind = kind_of(node);
  if (kind != NodeKind::document && kind != NodeKind::element) {
    fail_representation("it is neither a document nor an element");
  }
  JsonFromXml sink(indents);
  node.source().write(node, sink);
  return sink.finish();
}

}  // namespace coppice::xquery
