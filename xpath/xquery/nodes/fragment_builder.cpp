#include "xpath/xquery/nodes/fragment_builder.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

constexpr std::string_view kXmlnsUri = "http://www.w3.org/2000/xmlns/";

/// Whether the pair goes against XML's fixed meanings of `xml` and `xmlns`.
bool misuses_reserved(std::string_view prefix, std::string_view uri) {
  return prefix == "xmlns" || uri == kXmlnsUri || (prefix == "xml") != (uri == kXmlPrefixNamespace);
}

[[noreturn]] void fail_reserved(std::string_view code, const NameView& name) {
  fail(code,
       "the name '" + name.written() + "' in the namespace '" + std::string{name.uri} +
           "' misuses a prefix or a namespace that XML reserves",
       "To declare a namespace, write `namespace prefix {\"uri\"}`.");
}

void check_comment_text(std::string_view text) {
  if (text.find("--") == std::string_view::npos && !text.ends_with('-')) return;
  fail("XQDY0072", "a comment cannot contain '--' or end in '-', as " +
                       describe(Item::of_view(text, Type::string)) + " does");
}

/// Checks an instruction, and returns its data without the leading whitespace.
std::string_view instruction_data(std::string_view target, std::string_view data) {
  const auto lower = [](char letter) { return static_cast<char>(letter | 0x20); };
  if (std::ranges::equal(target, std::string_view{"xml"}, {}, lower)) {
    fail("XQDY0064", "a processing instruction cannot be named '" + std::string{target} + "'");
  }
  if (data.find("?>") != std::string_view::npos) {
    fail("XQDY0026", "a processing instruction cannot contain '?>', as " +
                         describe(Item::of_view(data, Type::string)) + " does");
  }
  while (!data.empty() && xpath::is_space(data.front())) data.remove_prefix(1);
  return data;
}

/// Copies a subtree into an open node. Its top elements start with the namespaces of `inherited`.
class ContentCopy final : public NodeSink {
 public:
  ContentCopy(ForestWriter& writer, ScopeId inherited, bool preserves)
      : writer_(writer), inherited_(inherited), preserves_(preserves) {}

  void start_element(const NameView& name) override {
    writer_.start_element(name, preserves_ && depth_ > 0 ? writer_.settled_scope() : inherited_);
    ++depth_;
  }
  void declaration(std::string_view prefix, std::string_view uri) override {
    // A prefix that the source lacks may still be inherited from the new parent.
    if (preserves_) {
      writer_.bind_weakly({prefix, uri.empty() && !prefix.empty()
                                       ? writer_.forest().scopes.uri_of(inherited_, prefix)
                                       : uri});
    }
  }
  void attribute(const NameView& name, std::string_view value, bool is_id) override {
    writer_.attribute(name, value, is_id);
  }
  void text(std::string_view piece) override { writer_.text(piece); }
  void comment(std::string_view content) override { writer_.comment(content); }
  void processing_instruction(std::string_view target, std::string_view data) override {
    writer_.processing_instruction(target, data);
  }
  void end_element() override {
    writer_.end_element();
    --depth_;
  }

 private:
  ForestWriter& writer_;
  ScopeId inherited_;
  bool preserves_;
  std::size_t depth_ = 0;
};

}  // namespace

void FragmentBuilder::start_document() {
  if (open_.empty()) {
    writer_.start_document();
    open_.push_back({.is_document = true});
    return;
  }
  open_.push_back({.is_document = true, .has_node = false});
}

void FragmentBuilder::start_element(const NameView& name, const Namespaces& declared,
                                    bool is_enclosed) {
  if (misuses_reserved(name.prefix, name.uri)) fail_reserved("XQDY0096", name);
  const ScopeId outer = writer_.settled_scope();
  Open element;
  if (!open_.empty()) {
    element = {.preserves = open_.back().preserves, .inherited = open_.back().inherited};
    if (is_enclosed || open_.back().is_document) {
      if (element.preserves && settings_.inherits_namespaces) element.inherited = outer;
      element.preserves = element.preserves && settings_.preserves_namespaces;
    }
  }
  writer_.start_element(name, element.inherited);
  open_.push_back(element);
  if (!element.preserves) return;
  for (const auto& [prefix, uri] : declared) {
    // What only an outer constructor declares gives way to this element's own names.
    const bool is_overridden = prefix == name.prefix && uri != name.uri;
    if (is_overridden) continue;
    if (writer_.forest().scopes.uri_of(outer, prefix) == uri) {
      writer_.bind_weakly({prefix, uri});
    } else {
      writer_.declaration(prefix, uri);
    }
  }
}

void FragmentBuilder::end() {
  COPPICE_ASSERT(!open_.empty());
  if (open_.back().has_node) writer_.end_element();
  open_.pop_back();
}

void FragmentBuilder::add_content(Sequence items) {
  COPPICE_ASSERT(!open_.empty());
  bool follows_atom = false;
  const auto add = [&](const Item& item) {
    if (item.is(Type::node)) {
      follows_atom = false;
      return add_node(item);
    }
    if (!is_atomic(item.type())) {
      fail("XQTY0105", describe(item) + " cannot be the content of a node",
           item.is(Type::map) ? "Use `serialize($map, map {'method': 'json'})` for its text." : "");
    }
    if (std::exchange(follows_atom, true)) writer_.text(" ");
    if (is_text(item.type())) return writer_.text(item.text());
    scratch_.clear();
    append_text(item, scratch_);
    writer_.text(scratch_);
  };
  for (const Item& item : items) {
    item.is(Type::array) ? for_each_flattened({&item, 1}, add) : add(item);
  }
}

void FragmentBuilder::add_node(const Item& node) {
  const NodeSource& source = node.source();
  switch (source.kind(node)) {
    case NodeKind::attribute:
      return add_attribute(source.name(node), source.value(node).text(), source.is_id(node));
    case NodeKind::namespace_:
      return add_namespace({source.name(node).local, source.value(node).text()});
    case NodeKind::text: return writer_.text(source.value(node).text());
    default: break;
  }
  // An empty document adds nothing, so attributes may still follow it.
  if (source.kind(node) == NodeKind::document && step_from(node, Axis::child).empty()) return;
  const Open& parent = open_.back();
  const bool inherits = parent.preserves && settings_.inherits_namespaces;
  ContentCopy copy(writer_, inherits ? writer_.settled_scope() : parent.inherited,
                   parent.preserves && settings_.preserves_namespaces);
  source.write(node, copy);
}

void FragmentBuilder::require_start_tag(std::string_view kind, std::string_view name) const {
  if (open_.empty() || (!open_.back().is_document && writer_.is_in_start_tag())) return;
  const std::string what = "the " + std::string{kind} + " '" + std::string{name} + "'";
  if (open_.back().is_document) fail("XPTY0004", what + " cannot be a child of a document");
  fail("XQTY0024", what + " comes after other content of its element",
       "Put it first, or write `data(...)` around it to insert its value.");
}

void FragmentBuilder::add_attribute(const NameView& name, std::string_view value, bool is_id) {
  require_start_tag("attribute", name.local);
  writer_.attribute(name, value, is_id);
}

void FragmentBuilder::add_namespace(const Binding& binding) {
  require_start_tag("namespace", binding.prefix);
  if (open_.empty()) return writer_.lone_namespace(binding);
  const std::string_view* declared = writer_.declared_uri(binding.prefix);
  if (declared != nullptr && *declared != binding.uri) {
    fail("XQDY0102", "one element binds the prefix '" + std::string{binding.prefix} + "' to '" +
                         std::string{*declared} + "' and to '" + std::string{binding.uri} + "'");
  }
  if (binding.prefix.empty() && writer_.open_name().uri.empty()) {
    fail("XQDY0102",
         "<" + writer_.open_name().written() + "> is in no namespace, so it cannot have '" +
             std::string{binding.uri} + "' as its default namespace",
         "Put its name in that namespace, as in `element {QName($uri, $name)} {...}`.");
  }
  if (open_.back().preserves) writer_.declaration(binding.prefix, binding.uri);
}

void FragmentBuilder::add_leaf(NodeKind kind, const NameView& name, std::string_view value) {
  switch (kind) {
    case NodeKind::text: return writer_.text(value);
    case NodeKind::comment: check_comment_text(value); return writer_.comment(value);
    case NodeKind::processing_instruction:
      return writer_.processing_instruction(name.local, instruction_data(name.local, value));
    case NodeKind::namespace_:
      scratch_.clear();
      xpath::normalize_space(value, scratch_);
      if (scratch_.empty() || misuses_reserved(name.local, scratch_)) {
        fail("XQDY0101",
             "the prefix '" + std::string{name.local} + "' cannot be bound to '" + scratch_ + "'");
      }
      return add_namespace({name.local, scratch_});
    default: COPPICE_ASSERT(kind == NodeKind::attribute);
  }
  NameView full = name;
  // The default namespace does not apply to attributes, so one in a namespace needs a prefix.
  if (full.prefix.empty() && !full.uri.empty()) {
    full.prefix = full.uri == kXmlPrefixNamespace ? "xml" : "ns0";
  }
  if (misuses_reserved(full.prefix, full.uri) || (full.uri.empty() && full.local == "xmlns")) {
    fail_reserved("XQDY0044", name);
  }
  if (full.prefix != "xml" || full.local != "id") return add_attribute(full, value, false);
  scratch_.clear();
  xpath::normalize_space(value, scratch_);
  add_attribute(full, scratch_, true);
}

void FragmentBuilder::add_copy(const Item& node) {
  COPPICE_ASSERT(open_.empty());
  const NodeKind kind = kind_of(node);
  if (kind == NodeKind::namespace_ || kind == NodeKind::attribute || kind == NodeKind::text) {
    return add_node(node);
  }
  if (kind == NodeKind::document) writer_.start_document();
  node.source().write(node, writer_);
  if (kind == NodeKind::document) writer_.end_element();
}

void FragmentBuilder::abandon_tree() {
  writer_.discard_tree();
  open_.clear();
}

Ref<const Fragment> FragmentBuilder::finish() { return make_ref<const Fragment>(writer_.take()); }

}  // namespace coppice::xquery
