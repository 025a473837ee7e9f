#include "xpath/xquery/library/parse_xml.hpp"

#include <memory>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "xml/input_error.hpp"
#include "xml/reader.hpp"
#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/forest_writer.hpp"
#include "xpath/xquery/nodes/fragment.hpp"

namespace coppice::xquery {
namespace {

[[noreturn]] void fail_to_parse(const Item& text, std::string_view cause, std::string hint = {}) {
  fail("FODC0006", describe(text) + " is not well-formed XML: " + std::string{cause},
       std::move(hint));
}

/// Builds one document from the reader's events.
class ParsedDocument final : public xml::Handler {
 public:
  /// With `is_wrapped`, the root element is not part of `text`, and is left out.
  ParsedDocument(const Item& text, bool is_wrapped, std::string_view base_uri)
      : text_(text), is_wrapped_(is_wrapped), writer_(base_uri) {}

  Item finish() {
    if (writer_.forest().nodes.empty()) fail_to_parse(text_, "it has no element");
    return make_ref<const Fragment>(writer_.take())->node(0);
  }

 private:
  static NameView split(const xml::Name& name) {
    const std::size_t colon = name.qualified.find(':');
    if (colon == std::string_view::npos) return {name.uri, {}, name.qualified};
    return {name.uri, name.qualified.substr(0, colon), name.qualified.substr(colon + 1)};
  }

  void start_document(std::string_view /*name*/) override {
    if (writer_.forest().nodes.empty()) return writer_.start_document();
    if (is_wrapped_) fail_to_parse(text_, "an end tag has no start tag");
    fail_to_parse(text_, "it has more than one root element", "Use parse-xml-fragment.");
  }
  void end_document(std::uint64_t /*source_bytes*/) override { writer_.end_element(); }

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    if (depth_++ == 0 && is_wrapped_) return;
    writer_.start_element(split(name));
    for (const auto& [prefix, uri] : declarations) writer_.bind_weakly({prefix, uri});
    for (const xml::Attribute& one : attributes) {
      writer_.attribute(split(one.name), one.value, one.is_id);
    }
  }
  void end_element() override {
    if (--depth_ > 0 || !is_wrapped_) writer_.end_element();
  }
  void text(std::string_view piece) override { writer_.text(piece); }
  void comment(std::string_view content) override { writer_.comment(content); }
  void processing_instruction(std::string_view target, std::string_view data) override {
    writer_.processing_instruction(target, data);
  }
  // The reader is not lenient, so it discards nothing.
  void discard_record() override {}
  void discard_document() override {}

  const Item& text_;
  bool is_wrapped_;
  ForestWriter writer_;
  std::size_t depth_ = 0;
};

void push_parsed(Call& call, std::string_view bytes, bool is_wrapped) {
  // The text is already decoded, so the encoding that it declares does not count.
  if (!call.memo) call.memo = std::make_shared<xml::Reader>(xml::ReadOptions{.encoding = "UTF-8"});
  const Item& text = call.arguments[0][0];
  ParsedDocument document(text, is_wrapped, call.settings.base_uri);
  try {
    static_cast<xml::Reader*>(call.memo.get())->read_text("text", bytes, document);
  } catch (const xml::InputError& error) {
    fail_to_parse(text, error.what());
  }
  call.out.push_back(document.finish());
}

/// The content of an external entity, after any text declaration.
std::string_view after_text_declaration(const Item& item) {
  const std::string_view text = item.text();
  if (!text.starts_with("<?xml") || text.size() == 5 || !xpath::is_space(text[5])) return text;
  const std::size_t end = text.find("?>");
  const std::string_view declaration = text.substr(0, end);
  if (end == std::string_view::npos || declaration.find("encoding") == std::string_view::npos ||
      declaration.find("standalone") != std::string_view::npos) {
    fail_to_parse(item, "a fragment's declaration needs 'encoding', and cannot have 'standalone'",
                  "Use parse-xml for a whole document.");
  }
  return text.substr(end + 2);
}

}  // namespace

void fn_parse_xml(Call& call) {
  if (!call.arguments[0].empty()) push_parsed(call, call.arguments[0][0].text(), false);
}

void fn_parse_xml_fragment(Call& call) {
  if (call.arguments[0].empty()) return;
  const std::string_view content = after_text_declaration(call.arguments[0][0]);
  push_parsed(call, "<fragment>" + std::string{content} + "</fragment>", true);
}

}  // namespace coppice::xquery
