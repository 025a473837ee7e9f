#include "worker/messages/construction.hpp"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "base/error.hpp"
#include "xml/escape.hpp"
#include "xpath/references.hpp"

namespace coppice::worker {
namespace {

using storage::NodeKind;
using xpath::Template;
using Kind = Template::Kind;

/// Stands for the results while a wrapper is built. No XML holds it.
constexpr std::string_view kResultsMark{"\0", 1};

void write_attribute(std::string_view name, std::string_view value, std::string& out) {
  out.append(" ").append(name).append("=\"");
  xml::append_attribute_value(out, value);
  out.push_back('"');
}

/// The start tag of a constructed element, which copied attributes may still join.
class StartTag {
 public:
  StartTag(const Template& element, std::string& out) : element_(&element), out_(&out) {
    out.append("<").append(element.text);
    for (const auto& [prefix, uri] : element.declared) declare(prefix, uri);
  }

  void add(std::string_view name, std::string_view uri, std::string_view value) {
    const std::size_t colon = name.find(':');
    const std::string_view local = name.substr(colon + 1);
    if (!names_.emplace(uri, local).second) {
      throw Error(ErrorCode::bad_query,
                  fmt::format("<{}> would get the attribute '{}' twice", element_->text, name),
                  "Take one of them with [1], or their text with string().");
    }
    if (uri.empty() || name.starts_with("xml:")) return write_attribute(name, value, *out_);
    write_attribute(fmt::format("{}:{}", prefix_for(name.substr(0, colon), uri), local), value,
                    *out_);
  }

 private:
  void declare(const std::string& prefix, std::string_view uri) {
    write_attribute(prefix.empty() ? "xmlns" : "xmlns:" + prefix, uri, *out_);
  }

  /// `wanted`, unless the message has another use for it.
  std::string prefix_for(std::string_view wanted, std::string_view uri) {
    for (int attempt = 0;; ++attempt) {
      std::string prefix =
          attempt == 0 ? std::string(wanted) : fmt::format("{}_{}", wanted, attempt);
      if (const auto bound = element_->in_scope->find(prefix); bound != element_->in_scope->end()) {
        if (bound->second == uri) return prefix;
        continue;
      }
      const auto [bound, added] = added_.try_emplace(prefix, uri);
      if (added) declare(prefix, uri);
      if (bound->second == uri) return prefix;
    }
  }

  const Template* element_;
  std::string* out_;
  std::set<std::pair<std::string, std::string>> names_;
  xpath::Namespaces added_;
};

class Builder {
 public:
  Builder(const xpath::Flwr& flwr, const Group& group, std::string_view results = {})
      : flwr_(&flwr), group_(&group), results_(results) {}

  void items(const Template& part, const std::function<void(const Item&)>& visit) const {
    switch (part.kind) {
      case Kind::slot: return slot_items(part.slot, visit);
      case Kind::text: return visit({.node = {.content = part.text}});
      case Kind::results: return visit({.node = {NodeKind::document, {}, {}, results_}});
      case Kind::element: {
        const std::string xml = element(part);
        return visit({.node = {NodeKind::element, part.text, part.uri, xml}});
      }
      case Kind::attribute: {
        const std::string value = attribute_value(part);
        return visit({.node = {NodeKind::attribute, part.text, part.uri, value}});
      }
      case Kind::sequence:
        for (const Template& each : part.parts) items(each, visit);
    }
  }

  std::string element(const Template& part) const {
    std::string xml;
    std::string children;
    StartTag tag(part, xml);
    ContentWriter content;
    for (const Template& child : part.parts) {
      items(child, [&](const Item& item) {
        if (item.node.kind != NodeKind::attribute || !children.empty()) {
          return content.add(item, children);
        }
        tag.add(item.node.name, item.node.uri, item.node.content);
        content.end_sequence();
      });
      content.end_sequence();
    }
    if (children.empty()) return xml + "/>";
    return xml.append(">").append(children).append("</").append(part.text).append(">");
  }

 private:
  void slot_items(std::size_t index, const std::function<void(const Item&)>& visit) const {
    const xpath::Slot& slot = flwr_->slots[index];
    const bool of_nodes = slot.expr.type == xpath::Type::node_set;
    for (const std::string& entry : group_->lists.at(index)) {
      if (of_nodes && slot.need != xpath::Slot::Need::values) {
        visit({.node = NodeCopy::unpack(entry)});
      } else {
        visit({of_nodes ? xpath::Type::string : slot.expr.type, {.content = entry}});
      }
    }
  }

  std::string attribute_value(const Template& attribute) const {
    std::string value;
    for (const Template& part : attribute.parts) {
      bool first = true;
      items(part, [&](const Item& item) {
        value.append(std::exchange(first, false) ? "" : " ").append(item.node.content);
      });
    }
    return value;
  }

  const xpath::Flwr* flwr_;
  const Group* group_;
  std::string_view results_;
};

}  // namespace

void for_each_item(const xpath::Flwr& flwr, const Template& part, const Group& group,
                   const std::function<void(const Item&)>& visit) {
  Builder(flwr, group).items(part, visit);
}

void ContentWriter::add(const Item& item, std::string& out) {
  if (std::exchange(after_atomic_, !item.is_node()) && !item.is_node()) out.push_back(' ');
  const NodeCopy& node = item.node;
  switch (node.kind) {
    case NodeKind::document:
    case NodeKind::element: out += node.content; break;
    case NodeKind::text: xml::append_text(out, node.content); break;
    case NodeKind::comment: xml::append_comment(out, node.content); break;
    case NodeKind::processing_instruction:
      xml::append_instruction(out, node.name, node.content);
      break;
    default:
      throw Error(ErrorCode::bad_query,
                  fmt::format("the attribute '{}' cannot be a child of an element", node.name),
                  "Put it first in an element that 'return' builds, or use string() for its text.");
  }
}

Wrapping wrapping_of(const xpath::Flwr& flwr) {
  const Group none;
  const std::string marked = Builder(flwr, none, kResultsMark).element(*flwr.wrapper);
  const std::size_t mark = marked.find(kResultsMark);
  return {marked.substr(0, mark), marked.substr(mark + 1),
          Builder(flwr, none).element(*flwr.wrapper)};
}

std::string text_of(std::string_view xml) {
  std::string text;
  for (std::size_t tag = xml.find('<'); tag != std::string_view::npos; tag = xml.find('<')) {
    xpath::append_unescaped(xml.substr(0, tag), text);
    xml.remove_prefix(tag);
    // In an attribute's value, > is escaped.
    const bool comment = xml.starts_with("<!--");
    const std::string_view end = comment ? "-->" : xml.starts_with("<?") ? "?>" : ">";
    xml.remove_prefix(xml.find(end, comment ? 4 : 2) + end.size());
  }
  return text;
}

}  // namespace coppice::worker
