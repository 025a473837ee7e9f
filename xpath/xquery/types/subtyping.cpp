#include "xpath/xquery/types/subtyping.hpp"

#include <array>

#include "xpath/xquery/atomic/cast.hpp"

namespace coppice::xquery {
namespace {

using TypeKind = SequenceType::Kind;

bool is_name_subtest(const xpath::NodeTest& narrow, const xpath::NodeTest& wide) {
  return wide.kind == xpath::NodeTest::Kind::any_name ||
         (narrow.kind == wide.kind && narrow.local == wide.local && narrow.uri == wide.uri);
}

bool is_node_subtest(const NodeTest& narrow, const NodeTest& wide) {
  if (!wide.kind) return true;
  return narrow.kind == wide.kind && (narrow.never || !wide.never) &&
         (narrow.needs_element || !wide.needs_element) && is_name_subtest(narrow.name, wide.name);
}

/// A map is a function from any key to its value or nothing. An array is one from a position to its
/// member.
bool container_suits(const SequenceType& container, const SequenceType& test) {
  const bool is_map = container.kind == TypeKind::map;
  SequenceType result = container.parts.empty() ? SequenceType{} : container.parts.back();
  result.allows_none = result.allows_none || is_map;
  return signature_suits(std::array{one_atomic(is_map ? Type::any_atomic : Type::integer)}, result,
                         test);
}

bool are_subtypes(const SequenceType& narrow, const SequenceType& wide) {
  if (wide.parts.empty()) return true;
  if (narrow.parts.empty()) {
    return is_subtype({}, wide.parts.back()) &&
           (wide.kind == TypeKind::array || wide.parts.front().atomic == Type::any_atomic);
  }
  return is_subtype(narrow.parts.front(), wide.parts.front()) &&
         is_subtype(narrow.parts.back(), wide.parts.back());
}

bool is_item_subtype(const SequenceType& narrow, const SequenceType& wide) {
  switch (wide.kind) {
    case TypeKind::empty: return false;
    case TypeKind::item: return true;
    case TypeKind::atomic:
      return narrow.kind == wide.kind && derives_from(narrow.atomic, wide.atomic);
    case TypeKind::node: return narrow.kind == wide.kind && is_node_subtest(narrow.node, wide.node);
    case TypeKind::map:
    case TypeKind::array: return narrow.kind == wide.kind && are_subtypes(narrow, wide);
    case TypeKind::function: break;
  }
  if (narrow.kind == TypeKind::map || narrow.kind == TypeKind::array) {
    return container_suits(narrow, wide);
  }
  if (narrow.kind != TypeKind::function) return false;
  if (narrow.parts.empty()) return wide.parts.empty();
  return signature_suits(std::span{narrow.parts}.first(narrow.parts.size() - 1),
                         narrow.parts.back(), wide);
}

}  // namespace

bool is_subtype(const SequenceType& narrow, const SequenceType& wide) {
  const auto allows_none = [](const SequenceType& type) {
    return type.kind == TypeKind::empty || type.allows_none;
  };
  if (allows_none(narrow) && !allows_none(wide)) return false;
  const bool has_no_items = narrow.kind == TypeKind::empty ||
                            (narrow.kind == TypeKind::atomic && narrow.atomic == Type::error);
  if (has_no_items) return true;
  return (wide.allows_many || !narrow.allows_many) && is_item_subtype(narrow, wide);
}

bool signature_suits(std::span<const SequenceType> parameters, const SequenceType& result,
                     const SequenceType& test) {
  if (test.parts.empty()) return true;
  if (test.parts.size() != parameters.size() + 1) return false;
  for (std::size_t index = 0; index < parameters.size(); ++index) {
    if (!is_subtype(test.parts[index], parameters[index])) return false;
  }
  return is_subtype(result, test.parts.back());
}

}  // namespace coppice::xquery
