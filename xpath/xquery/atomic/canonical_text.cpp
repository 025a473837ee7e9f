#include "base/assert.hpp"
#include "base/format.hpp"
#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/binary.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/atomic/date_time.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/atomic/duration.hpp"
#include "xpath/xquery/atomic/floating.hpp"
#include "xpath/xquery/model/closure.hpp"

namespace coppice::xquery {
namespace {

std::string describe_node(const Item& node) {
  const std::string name = node.source().name(node).written();
  switch (node.source().kind(node)) {
    case NodeKind::document: return "a document node";
    case NodeKind::element: return formatted("the element <{}>", name);
    case NodeKind::attribute: return formatted("the attribute @{}", name);
    case NodeKind::text: return "a text node";
    case NodeKind::comment: return "a comment";
    case NodeKind::processing_instruction: return formatted("the instruction <?{}?>", name);
    case NodeKind::namespace_: return "a namespace node";
  }
  return "a node";
}

std::string describe_function(const Signature& signature) {
  if (!signature.name) {
    return formatted("an anonymous function of arity {}", signature.parameters.size());
  }
  return formatted("the function {}#{}", signature.name->view().written(),
                   signature.parameters.size());
}

}  // namespace

void append_text(const Item& value, std::string& out) {
  const Type type = value.type();
  if (is_text(type)) {
    out += value.text();
  } else if (is_floating(type)) {
    append_floating(value.floating(), type, out);
  } else if (is_numeric(type)) {
    append_exact(value, out);
  } else if (type == Type::boolean) {
    out += value.boolean() ? "true" : "false";
  } else if (is_temporal(type)) {
    append_date_time(value, out);
  } else if (is_duration(type)) {
    append_duration(value, out);
  } else if (type == Type::hex_binary) {
    append_hex(value.text(), out);
  } else if (type == Type::base64_binary) {
    append_base64(value.text(), out);
  } else {
    COPPICE_ASSERT(type == Type::qname);
    out += qname_of(value).written();
  }
}

std::string text_of(const Item& value) {
  std::string text;
  append_text(value, text);
  return text;
}

std::string quoted_excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && xpath::is_continuation(text[length])) --length;
  std::string shown = "\"";
  for (const char c : text.substr(0, length)) {
    if (static_cast<unsigned char>(c) < 0x20 || c == 0x7F) {
      shown += formatted("&#{};", static_cast<int>(c));
    } else {
      shown += c;
    }
  }
  return shown + (length < text.size() ? "...\"" : "\"");
}

std::string describe(const Item& item) {
  const Type type = item.type();
  if (type == Type::node) return describe_node(item);
  if (type == Type::function) return describe_function(*item.object<Closure>().signature);
  if (!is_atomic(type))
    return formatted("{} {}", type == Type::array ? "an" : "a", type_name(type));
  std::string shown = is_text(type) ? quoted_excerpt(item.text()) : quoted_excerpt(text_of(item));
  if (is_numeric(type) || type == Type::boolean) shown = shown.substr(1, shown.size() - 2);
  return formatted("the {} {}", type_name(type), shown);
}

}  // namespace coppice::xquery
