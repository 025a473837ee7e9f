#include "base/format.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/types/matching.hpp"

namespace coppice::xquery {
namespace {

std::string name_test_text(const xpath::NodeTest& test) {
  using Kind = xpath::NodeTest::Kind;
  switch (test.kind) {
    case Kind::local_name: return "*:" + test.local;
    case Kind::written_prefix: return test.prefix + ":*";
    case Kind::in_namespace:
      return test.prefix.empty() ? formatted("Q{{{}}}*", test.uri) : test.prefix + ":*";
    case Kind::expanded_name:
      if (test.prefix.empty() && !test.uri.empty()) {
        return formatted("Q{{{}}}{}", test.uri, test.local);
      }
      [[fallthrough]];
    default: return NameView{test.uri, test.prefix, test.local}.written();
  }
}

std::string parts_text(std::span<const SequenceType> parts) {
  std::string text;
  for (const SequenceType& part : parts) text.append(text.empty() ? "" : ", ") += to_string(part);
  return text;
}

std::string item_type_text(const SequenceType& type) {
  const std::span parts{type.parts};
  switch (type.kind) {
    case SequenceType::Kind::empty: return "empty-sequence()";
    case SequenceType::Kind::item: return "item()";
    case SequenceType::Kind::atomic: return std::string{type_name(type.atomic)};
    case SequenceType::Kind::node: return to_string(type.node);
    case SequenceType::Kind::map:
      return formatted("map({})", parts.empty() ? "*" : parts_text(parts));
    case SequenceType::Kind::array:
      return formatted("array({})", parts.empty() ? "*" : parts_text(parts));
    case SequenceType::Kind::function: break;
  }
  if (parts.empty()) return "function(*)";
  return formatted("function({}) as {}", parts_text(parts.first(parts.size() - 1)),
                   to_string(parts.back()));
}

}  // namespace

std::string to_string(const SequenceType& type) {
  std::string text = item_type_text(type);
  if (type.kind == SequenceType::Kind::empty || !(type.allows_none || type.allows_many))
    return text;
  // Without brackets, the indicator would belong to the function's result.
  if (type.kind == SequenceType::Kind::function && !type.parts.empty()) text = "(" + text + ")";
  if (!type.allows_many) return text + '?';
  return text + (type.allows_none ? '*' : '+');
}

std::string to_string(const NodeTest& test) {
  if (!test.kind) return "node()";
  const std::string name = name_test_text(test.name);
  switch (*test.kind) {
    case NodeKind::document:
      return test.needs_element ? formatted("document-node(element({}))", name) : "document-node()";
    case NodeKind::element: return formatted("element({})", name);
    case NodeKind::attribute: return formatted("attribute({})", name);
    case NodeKind::processing_instruction: return formatted("processing-instruction({})", name);
    case NodeKind::text: return "text()";
    case NodeKind::comment: return "comment()";
    case NodeKind::namespace_: break;
  }
  return "namespace-node()";
}

}  // namespace coppice::xquery
