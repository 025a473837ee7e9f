#include <algorithm>
#include <array>
#include <set>
#include <vector>

#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/unicode.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/library/arguments.hpp"
#include "xpath/xquery/library/families.hpp"
#include "xpath/xquery/library/json_reader.hpp"
#include "xpath/xquery/library/xml_to_json.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"

namespace coppice::xquery {
namespace {

bool is_option_on(const Call& call, std::string_view name) {
  const std::optional<Item> option = option_argument(call, 1, name, Type::boolean);
  return option && option->boolean();
}

/// Calls `take` with each character of a well-formed JSON string, and the text that stands for it.
template <typename Take>
void for_each_json_character(std::string_view written, Take take) {
  for (std::size_t at = 0; at < written.size();) {
    const std::size_t start = at;
    const char32_t c = written[at] == '\\' ? read_json_escape(written, at).value()
                                           : xpath::next_code_point(written, at);
    take(c, written.substr(start, at - start));
  }
}

/// The options that `parse-json` and `json-to-xml` share, and what they do to strings and keys.
class JsonOptions {
 public:
  /// The option `duplicates` may be `reject`, `use-first` or `third`, and by default is `usual`.
  JsonOptions(const Call& call, std::string_view third, std::string_view usual)
      : escapes_(is_option_on(call, "escape")) {
    is_option_on(call, "liberal");  // it changes nothing, but must be a boolean
    const std::optional<Item> duplicates = option_argument(call, 1, "duplicates", Type::string);
    duplicates_ = duplicates ? duplicates->text() : usual;
    if (duplicates_ != "reject" && duplicates_ != "use-first" && duplicates_ != third) {
      fail("FOJS0005", formatted("the option 'duplicates' cannot be \"{}\"", duplicates_),
           formatted("Choose reject, use-first or {}.", third));
    }
    if (call.arguments.size() < 3 || call.arguments[2].empty()) return;
    fallbacks_ = &call.arguments[2].front().object<Map>();
    if (escapes_) {
      fail("FOJS0005", "the options 'escape' and 'fallback' exclude each other",
           "Leave out one of them.");
    }
  }

  bool escapes() const { return escapes_; }
  bool keeps_first() const { return duplicates_ == "use-first"; }
  bool retains_duplicates() const { return duplicates_ == "retain"; }

  void allow_duplicate(const Item& key) const {
    if (duplicates_ != "reject") return;
    fail("FOJS0003", formatted("a JSON object has twice as a key {}", describe(key)),
         "Set the option 'duplicates' to use-first to allow that.");
  }

  /// The value of a string or a key. It may be a view of `written`.
  Item string(std::string_view written, const Item& json) const {
    // Every character that needs care is written with one of these bytes.
    if (written.find_first_of("\\\x7F\xC2\xEF") == std::string_view::npos)
      return json.substring(written);
    std::string value;
    for_each_json_character(written, [&](char32_t c, std::string_view text) {
      const bool is_allowed = xpath::is_xml_character(c);
      if (escapes_ && (!is_allowed || is_json_control(c) || c == '\\')) {
        append_json_escape(c, value);
      } else if (!is_allowed && fallbacks_ != nullptr) {
        value += fallbacks_->find(Item::of_view(text, Type::string)).value().front().text();
      } else {
        xpath::append_code_point(is_allowed ? c : 0xFFFD, value);
      }
    });
    return Item::of_text(value);
  }

 private:
  bool escapes_;
  std::string duplicates_;
  const Map* fallbacks_ = nullptr;  // from an escape to what the option `fallback` makes of it
};

/// The escapes in a JSON text of the characters that XML lacks. The fallback is an argument only so
/// that its type is checked when there are none.
void run_json_escapes(Call& call) {
  if (call.arguments[0].empty()) return;
  read_json(text_argument(call, 0), [&](JsonEvent event, std::string_view written) {
    if (event != JsonEvent::key && event != JsonEvent::string) return;
    for_each_json_character(written, [&](char32_t c, std::string_view text) {
      if (!xpath::is_xml_character(c)) call.out.push_back(Item::of_text(text));
    });
  });
}

void run_parse_json(Call& call) {
  struct Open {
    std::optional<MapBuilder> map;
    Item key;
    SequenceList members;
  };
  if (call.arguments[0].empty()) return;
  const Item& json = call.arguments[0].front();
  const JsonOptions options(call, "use-last", "use-first");
  std::vector<Open> open(1);  // the first takes the result
  const auto add = [&](Sequence value) {
    Open& parent = open.back();
    if (!parent.map) return parent.members.push_back(value);
    const std::optional<std::size_t> same = parent.map->try_add(parent.key, value);
    if (!same) return;
    options.allow_duplicate(parent.key);
    if (!options.keeps_first()) parent.map->replace(*same, parent.key, value);
  };
  const auto add_item = [&](const Item& item) { add({&item, 1}); };
  const auto close = [&] {
    Open last = std::move(open.back());
    open.pop_back();
    add_item(last.map ? last.map->finish() : Array::of_list(std::move(last.members)));
  };
  read_json(json.text(), [&](JsonEvent event, std::string_view text) {
    switch (event) {
      case JsonEvent::map: open.emplace_back().map.emplace(); break;
      case JsonEvent::array: open.emplace_back(); break;
      case JsonEvent::end: close(); break;
      case JsonEvent::key: open.back().key = options.string(text, json); break;
      case JsonEvent::string: add_item(options.string(text, json)); break;
      case JsonEvent::number: add_item(Item::of_double(parse_double(text).value())); break;
      case JsonEvent::boolean: add_item(Item::of_boolean(text == "true")); break;
      case JsonEvent::null: add({}); break;
    }
  });
  append_items(open.front().members[0], call.out);
}

/// Builds the tree of `json-to-xml` from a reader's events.
class XmlFromJson {
 public:
  XmlFromJson(const Item& json, const JsonOptions& options, FragmentBuilder& builder)
      : json_(json), options_(options), builder_(builder) {}

  void take(JsonEvent event, std::string_view text) {
    const bool opens = event == JsonEvent::map || event == JsonEvent::array;
    if (skipped_from_) {
      if (opens) keys_.emplace_back();
      if (event == JsonEvent::end) keys_.pop_back();
      if (keys_.size() == *skipped_from_) skipped_from_.reset();
      return;
    }
    if (event == JsonEvent::key) return take_key(options_.string(text, json_));
    if (event == JsonEvent::end) {
      keys_.pop_back();
      return builder_.end();
    }
    builder_.start_element({kFunctionNamespace, "", json_element_name(event)}, namespaces_);
    if (const std::optional<Item> key = std::exchange(key_, std::nullopt)) {
      builder_.add_leaf(NodeKind::attribute, {.local = "key"}, key->text());
      mark_if_escaped(key->text(), "escaped-key");
    }
    if (opens) {
      keys_.emplace_back();
      return;
    }
    const Item content = event == JsonEvent::string ? options_.string(text, json_)
                                                    : Item::of_view(text, Type::string);
    mark_if_escaped(content.text(), "escaped");
    if (!content.text().empty()) builder_.add_leaf(NodeKind::text, {}, content.text());
    builder_.end();
  }

 private:
  void take_key(const Item& key) {
    if (options_.retains_duplicates() || keys_.back().emplace(key.text()).second) {
      key_ = key;
      return;
    }
    options_.allow_duplicate(key);
    skipped_from_ = keys_.size();
  }

  void mark_if_escaped(std::string_view text, std::string_view attribute) {
    if (!options_.escapes() || text.find('\\') == std::string_view::npos) return;
    builder_.add_leaf(NodeKind::attribute, {.local = attribute}, "true");
  }

  const Item& json_;
  const JsonOptions& options_;
  FragmentBuilder& builder_;
  Namespaces namespaces_{{"", std::string{kFunctionNamespace}}};
  std::vector<std::set<std::string>> keys_;  // of each open map and array
  std::optional<Item> key_;                  // of the next value
  std::optional<std::size_t> skipped_from_;  // the depth of a duplicate that is being left out
};

void run_json_to_xml(Call& call) {
  if (call.arguments[0].empty()) return;
  const Item& json = call.arguments[0].front();
  const JsonOptions options(call, "retain", "retain");
  if (is_option_on(call, "validate")) {
    fail("FOJS0004", "json-to-xml() cannot validate, since schemas are not supported",
         "Leave out the option 'validate'.");
  }
  FragmentBuilder builder(call.settings);
  const std::uint32_t root = builder.next_node();
  builder.start_document();
  XmlFromJson tree(json, options, builder);
  read_json(json.text(), [&](JsonEvent event, std::string_view text) { tree.take(event, text); });
  builder.end();
  call.out.push_back(builder.finish()->node(root));
}

void run_xml_to_json(Call& call) {
  const bool indents = is_option_on(call, "indent");
  if (call.arguments[0].empty()) return;
  call.out.push_back(Item::of_text(xml_to_json(call.arguments[0].front(), indents)));
}

// Only the engine can call the option `fallback`, so it is called first, for every escape that
// will need it.
constexpr auto kJsonBuiltins = std::to_array<Builtin>({
    {"op:json-escapes($json as xs:string?, $fallback as function(*)) as xs:string*",
     run_json_escapes},
    {"op:json-fallbacks($json as xs:string?, $fallback as function(xs:string) as xs:string) as "
     "map(*)",
     nullptr,
     "map:merge(for $escape in fn:distinct-values(op:json-escapes($json, $fallback)) return "
     "map:entry($escape, $fallback($escape)))"},
    {"fn:parse-json($json as xs:string?) as item()?", run_parse_json},
    {"fn:parse-json($json as xs:string?, $options as map(*)) as item()?", nullptr,
     "op:parse-json($json, $options, if (map:contains($options, 'fallback')) then "
     "op:json-fallbacks($json, $options?fallback) else ())"},
    {"op:parse-json($json as xs:string?, $options as map(*), $fallbacks as map(*)?) as item()?",
     run_parse_json},
    {.signature = "fn:json-to-xml($json as xs:string?) as document-node()?",
     .run = run_json_to_xml,
     .constructs_nodes = true},
    {.signature = "fn:json-to-xml($json as xs:string?, $options as map(*)) as document-node()?",
     .body = "op:json-to-xml($json, $options, if (map:contains($options, 'fallback')) then "
             "op:json-fallbacks($json, $options?fallback) else ())",
     .constructs_nodes = true},
    {.signature = "op:json-to-xml($json as xs:string?, $options as map(*), $fallbacks as map(*)?) "
                  "as document-node()?",
     .run = run_json_to_xml,
     .constructs_nodes = true},
    {"fn:xml-to-json($input as node()?) as xs:string?", run_xml_to_json},
    {"fn:xml-to-json($input as node()?, $options as map(*)) as xs:string?", run_xml_to_json},
});

}  // namespace

std::span<const Builtin> json_builtins() { return kJsonBuiltins; }

}  // namespace coppice::xquery
