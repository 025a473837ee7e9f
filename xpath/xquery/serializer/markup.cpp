#include "xpath/xquery/serializer/markup.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "xml/serializer.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/lexical_names.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/serializer/characters.hpp"
#include "xpath/xquery/serializer/html.hpp"

namespace coppice::xquery {
namespace {

std::string lowered(std::string_view text) {
  std::string lower;
  xpath::lower_case(text, lower);
  return lower;
}

class MarkupWriter {
 public:
  MarkupWriter(const Forest& forest, const OutputParameters& parameters, std::string& out)
      : forest_(forest),
        parameters_(parameters),
        out_(out),
        start_(out.size()),
        is_html_(parameters.method == OutputMethod::html),
        is_xhtml_(parameters.method == OutputMethod::xhtml),
        is_html5_(parameters.is_html5()) {}

  void write() {
    if (!is_html_) xml_declaration();
    open_.push_back({.indents = parameters_.indents && can_indent_children(0)});
    for (std::uint32_t node = 1; node < forest_.size();) {
      while (forest_.end_of(open_.back().node) == node) end_element();
      if (is_replaced_meta(node)) {
        node = forest_.end_of(node);
        continue;
      }
      forest_.nodes[node].kind == NodeKind::element ? start_element(node) : leaf(node);
      node = forest_.content_of(node);
    }
    while (open_.size() > 1) end_element();
  }

 private:
  struct Open {
    std::uint32_t node = 0;
    std::string tag;
    std::string html_name;  // in lower case; empty unless it is an element of HTML
    std::string_view default_uri;
    Escaping text = Escaping::text;
    bool indents = false;  // whether each child starts a line
  };

  const NameView& name(std::uint32_t node) const { return forest_.names[forest_.nodes[node].name]; }
  void characters(std::string_view text, Escaping escaping) {
    append_characters(text, escaping, parameters_, out_);
  }
  /// The text as it may stand in a name or a comment.
  std::string markup(std::string_view text) const {
    std::string checked;
    append_characters(text, Escaping::markup, parameters_, checked);
    return checked;
  }

  std::string html_name(std::uint32_t element) const {
    const NameView& its = name(element);
    const bool is_known = its.uri.empty() ? is_html_ || is_html5_
                                          : its.uri == kXhtmlNamespace && (is_xhtml_ || is_html5_);
    return is_known ? lowered(its.local) : std::string{};
  }

  std::string_view attribute_value(std::uint32_t element, const NameView& wanted) const {
    for (std::uint32_t at = element + 1, end = forest_.content_of(element); at < end; ++at) {
      if (name(at) == wanted) return forest_.value_of(at);
    }
    return {};
  }

  /// Whitespace is only added around elements, and where there is no text for it to join.
  bool can_indent_children(std::uint32_t parent) const {
    const std::uint32_t end = forest_.end_of(parent);
    bool has_element = false;
    for (std::uint32_t at = forest_.content_of(parent); at < end; at = forest_.end_of(at)) {
      const NodeKind kind = forest_.nodes[at].kind;
      has_element = has_element || kind == NodeKind::element;
      if (kind == NodeKind::element && is_inline_element(html_name(at))) return false;
      if (kind == NodeKind::text &&
          (parent == 0 || forest_.value_of(at).find_first_not_of(" \t\r\n") != std::string::npos)) {
        return false;
      }
    }
    return has_element;
  }

  bool keeps_layout(const Open& element) const {
    const auto names_it = [&](const QName& listed) {
      return listed.view() == name(element.node) ||
             (!element.html_name.empty() && lowered(listed.local) == element.html_name);
    };
    return is_formatted_element(element.html_name) ||
           attribute_value(element.node, {kXmlPrefixNamespace, "xml", "space"}) == "preserve" ||
           std::ranges::any_of(parameters_.unindented_elements, names_it);
  }

  void new_line() {
    if (!open_.back().indents || out_.size() == start_) return;
    out_.append(1, '\n').append(2 * (open_.size() - 1), ' ');
  }

  void xml_declaration() {
    if (parameters_.omits_declaration.value_or(!parameters_.standalone)) return;
    out_ += "<?xml";
    xml::append_attribute(out_, "version",
                          parameters_.version.empty() ? "1.0" : parameters_.version);
    xml::append_attribute(out_, "encoding", parameters_.encoding);
    if (parameters_.standalone) {
      xml::append_attribute(out_, "standalone", *parameters_.standalone ? "yes" : "no");
    }
    out_ += "?>";
  }

  void doctype(const Open& root) {
    const std::string& system = parameters_.doctype_system;
    const bool has_public = !parameters_.doctype_public.empty() && (is_html_ || !system.empty());
    if (system.empty() && !has_public && !(is_html5_ && root.html_name == "html")) return;
    const auto append_quoted = [&](const std::string& id) {
      const char quote = id.find('"') == std::string::npos ? '"' : '\'';
      out_.append(1, ' ').append(1, quote).append(id).append(1, quote);
    };
    out_.append("<!DOCTYPE ").append(is_html_ ? "html" : root.tag);
    if (has_public || !system.empty()) out_ += has_public ? " PUBLIC" : " SYSTEM";
    if (has_public) append_quoted(parameters_.doctype_public);
    if (!system.empty()) append_quoted(system);
    out_ += '>';
    new_line();
  }

  void start_element(std::uint32_t node) {
    const NameView& its = name(node);
    const bool drops_prefix = is_html5_ && is_html5_namespace(its.uri);
    Open element{.node = node,
                 .tag = markup(drops_prefix ? std::string{its.local} : its.written()),
                 .html_name = html_name(node),
                 .default_uri = drops_prefix ? its.uri : forest_.scopes.uri_of(scope(node), "")};
    element.text = escaping_inside(element);
    element.indents = open_.back().indents && !keeps_layout(element) && can_indent_children(node);
    new_line();
    if (!std::exchange(has_root_, true)) doctype(element);
    xml::open_start_tag(out_, element.tag);
    declarations(element);
    for (std::uint32_t at = node + 1, end = forest_.content_of(node); at < end; ++at) {
      attribute(element, at);
    }
    const bool adds_meta = parameters_.includes_content_type && element.html_name == "head";
    if (forest_.content_of(node) == forest_.end_of(node) && !adds_meta) return close_empty(element);
    xml::close_start_tag(out_);
    open_.push_back(std::move(element));
    if (adds_meta) content_type();
  }

  ScopeId scope(std::uint32_t node) const { return forest_.nodes[node].scope(); }

  Escaping escaping_inside(const Open& element) const {
    if (is_html_ && (open_.back().text == Escaping::none || element.html_name == "script" ||
                     element.html_name == "style")) {
      return Escaping::none;
    }
    const bool is_listed =
        std::ranges::count(parameters_.cdata_elements, name(element.node), &QName::view) != 0;
    return is_listed && (!is_html_ || element.html_name.empty()) ? Escaping::cdata : Escaping::text;
  }

  void declarations(const Open& element) {
    const Open& parent = open_.back();
    if (element.default_uri != parent.default_uri) {
      xml::append_declaration(out_, "", element.default_uri);
    }
    std::vector<Binding> changed = forest_.scopes.changes(scope(parent.node), scope(element.node));
    if (is_html5_) {
      // Only attributes still need the prefixes of the namespaces whose elements have lost them.
      std::erase_if(changed, [](const Binding& one) { return is_html5_namespace(one.uri); });
      for (std::uint32_t at = element.node + 1; at < forest_.content_of(element.node); ++at) {
        if (is_html5_namespace(name(at).uri) &&
            std::ranges::count(changed, name(at).prefix, &Binding::prefix) == 0) {
          changed.push_back({name(at).prefix, name(at).uri});
        }
      }
    }
    for (const auto& [prefix, uri] : changed) {
      if (prefix.empty() || (uri.empty() && !parameters_.undeclares_prefixes)) continue;
      xml::append_declaration(out_, markup(prefix), uri);
    }
  }

  void attribute(const Open& element, std::uint32_t node) {
    const std::string_view value = forest_.value_of(node);
    Escaping escaping = Escaping::attribute;
    if (!element.html_name.empty() && name(node).uri.empty()) {
      const std::string lower = lowered(name(node).local);
      if (is_html_ && is_boolean_attribute(lower) && lowered(value) == lower) {
        out_.append(1, ' ').append(name(node).local);
        return;
      }
      if (is_html_) escaping = Escaping::html_attribute;
      if (parameters_.escapes_uri_attributes && is_uri_attribute(element.html_name, lower)) {
        escaping = Escaping::uri_attribute;
      }
    }
    xml::open_attribute(out_, markup(name(node).written()));
    characters(value, open_.back().text == Escaping::none ? Escaping::none : escaping);
    xml::close_attribute(out_);
  }

  void close_empty(const Open& element) {
    const bool is_void = is_void_element(element.html_name, is_html5_);
    if (is_void && is_xhtml_) out_ += ' ';
    if (is_xhtml_ ? is_void : element.html_name.empty()) return xml::close_empty_tag(out_);
    xml::close_start_tag(out_);
    if (!is_void) xml::append_end_tag(out_, element.tag);
  }

  void content_type() {
    const std::string& head = open_.back().tag;
    const Open meta{.tag = head.substr(0, head.find(':') + 1) + "meta", .html_name = "meta"};
    new_line();
    xml::open_start_tag(out_, meta.tag);
    xml::append_attribute(out_, "http-equiv", "Content-Type");
    xml::append_attribute(out_, "content",
                          parameters_.media_type + "; charset=" + parameters_.encoding);
    close_empty(meta);
  }

  bool is_replaced_meta(std::uint32_t node) const {
    return open_.back().html_name == "head" && parameters_.includes_content_type &&
           forest_.nodes[node].kind == NodeKind::element && html_name(node) == "meta" &&
           lowered(attribute_value(node, {.local = "http-equiv"})) == "content-type";
  }

  void end_element() {
    const Open element = std::move(open_.back());
    open_.pop_back();
    if (element.indents) new_line();
    xml::append_end_tag(out_, element.tag);
  }

  void leaf(std::uint32_t node) {
    const std::string_view value = forest_.value_of(node);
    if (forest_.nodes[node].kind == NodeKind::text) {
      if (!open_.back().indents) characters(value, open_.back().text);
      return;
    }
    new_line();
    if (forest_.nodes[node].kind == NodeKind::comment) {
      return xml::append_comment(out_, markup(value));
    }
    xml::append_instruction(out_, markup(name(node).local), markup(value));
    if (!is_html_) return;
    if (value.find('>') != std::string_view::npos) {
      fail("SERE0015",
           "in HTML, the instruction '" + name(node).written() + "' cannot contain '>'");
    }
    out_.erase(out_.size() - 2, 1);  // HTML ends an instruction without the `?`
  }

  const Forest& forest_;
  const OutputParameters& parameters_;
  std::string& out_;
  std::size_t start_;
  bool is_html_;
  bool is_xhtml_;
  bool is_html5_;
  bool has_root_ = false;
  std::vector<Open> open_;
};

void check_xml_parameters(const Forest& document, const OutputParameters& parameters) {
  const bool is_later = parameters.version == "1.1";
  if (!is_later && !parameters.version.empty() && parameters.version != "1.0") {
    fail("SESU0013", "there is no version '" + parameters.version + "' of XML", "Use 1.0 or 1.1.");
  }
  const bool has_doctype = !parameters.doctype_system.empty();
  if (parameters.omits_declaration.value_or(false) &&
      (parameters.standalone || (is_later && has_doctype))) {
    fail("SEPM0009", "these serialization parameters need the XML declaration that they omit");
  }
  if (parameters.undeclares_prefixes && !is_later) {
    fail("SEPM0010", "only XML 1.1 can undeclare a prefix");
  }
  if (!parameters.standalone && !has_doctype) return;
  std::size_t elements = 0;
  for (std::uint32_t at = 1; at < document.size(); at = document.end_of(at)) {
    const NodeKind kind = document.nodes[at].kind;
    if (kind == NodeKind::text || (kind == NodeKind::element && ++elements > 1)) {
      fail("SEPM0004", "'doctype-system' and 'standalone' need a document with one root element");
    }
  }
}

}  // namespace

void append_markup(const Forest& document, const OutputParameters& parameters, std::string& out) {
  if (parameters.method != OutputMethod::html) check_xml_parameters(document, parameters);
  MarkupWriter(document, parameters, out).write();
}

}  // namespace coppice::xquery
