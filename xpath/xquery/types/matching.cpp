#include "xpath/xquery/types/matching.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/model/closure.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"
#include "xpath/xquery/types/subtyping.hpp"

namespace coppice::xquery {
namespace {

/// `key_type` may be null, for any key.
bool entries_match(const Item& map, const SequenceType* key_type, const SequenceType& value_type) {
  bool all_match = true;
  map.object<Map>().for_each([&](const Item& key, Sequence value) {
    all_match = all_match && (key_type == nullptr || has_item_type(key, *key_type)) &&
                is_instance(value, value_type);
  });
  return all_match;
}

bool members_match(const Item& item, const SequenceType& member_type) {
  const auto& array = item.object<Array>();
  for (std::size_t index = 0; index < array.size(); ++index) {
    if (!is_instance(array.member(index), member_type)) return false;
  }
  return true;
}

bool has_function_type(const Item& item, const SequenceType& type) {
  if (!is_callable(item.type())) return false;
  if (type.parts.empty()) return true;
  if (item.is(Type::function)) {
    const Signature& signature = *item.object<Closure>().signature;
    return signature_suits(signature.parameters, signature.result, type);
  }
  if (type.parts.size() != 2) return false;
  const SequenceType& result = type.parts.back();
  if (item.is(Type::array)) {
    return is_subtype(type.parts.front(), one_atomic(Type::integer)) && members_match(item, result);
  }
  return is_subtype(type.parts.front(), one_atomic(Type::any_atomic)) && is_instance({}, result) &&
         entries_match(item, nullptr, result);
}

Item converted_atomic(const Item& item, Type target) {
  const Type source = item.type();
  if (source == Type::untyped_atomic && !derives_from(source, target)) {
    if (target == Type::qname || target == Type::notation) {
      fail("XPTY0117", formatted("{} is not converted to {}", describe(item), type_name(target)),
           "Use xs:QName(...) or resolve-QName(...).");
    }
    return cast(item, target);
  }
  const bool is_promoted =
      (target == Type::double_ && is_numeric(source)) ||
      (target == Type::float_ && is_numeric(source) && source != Type::double_) ||
      (target == Type::string && source == Type::any_uri);
  return is_promoted ? cast(item, target) : item;
}

std::string hint_for_mismatch(const Item& item, const SequenceType& type) {
  if (type.kind != SequenceType::Kind::atomic || !is_atomic(item.type())) return {};
  if (type.atomic == Type::numeric) return "Convert it with number(...).";
  if (type.atomic == Type::string) return "Convert it with string(...).";
  if (!try_cast(item, type.atomic)) return {};
  return formatted("Convert it with {}(...).", type_name(type.atomic));
}

}  // namespace

bool has_item_type(const Item& item, const SequenceType& type) {
  switch (type.kind) {
    case SequenceType::Kind::empty: return false;
    case SequenceType::Kind::item: return true;
    case SequenceType::Kind::atomic: return derives_from(item.type(), type.atomic);
    case SequenceType::Kind::node: return item.is(Type::node) && passes(item, type.node);
    case SequenceType::Kind::map:
      return item.is(Type::map) &&
             (type.parts.empty() || entries_match(item, &type.parts.front(), type.parts.back()));
    case SequenceType::Kind::array:
      return item.is(Type::array) && (type.parts.empty() || members_match(item, type.parts.back()));
    case SequenceType::Kind::function: return has_function_type(item, type);
  }
  return false;
}

bool is_instance(Sequence items, const SequenceType& type) {
  if (items.empty()) return type.allows_none || type.kind == SequenceType::Kind::empty;
  if (items.size() > 1 && !type.allows_many) return false;
  if (type.kind == SequenceType::Kind::item) return true;
  checkpoint_after(items.size());
  return std::ranges::all_of(items, [&](const Item& item) { return has_item_type(item, type); });
}

void convert(Sequence items, const SequenceType& type, Items& out) {
  if (type.kind != SequenceType::Kind::atomic) {
    out.insert(out.end(), items.begin(), items.end());
    return;
  }
  for (const Item& item : items) out.push_back(converted_atomic(item, type.atomic));
  checkpoint_after(items.size());
}

void fail_type(Sequence items, const SequenceType& type, std::string_view code,
               std::string_view role) {
  const std::string wanted = formatted("{} must be {}", role, to_string(type));
  if (items.empty()) fail(code, wanted + ", but it is empty");
  if (items.size() > 1 && !type.allows_many) {
    fail(code,
         formatted("{}, but it has {} items, starting with {}", wanted, items.size(),
                   describe(items.front())),
         "Pick one item with (...)[1], or take each in turn with `for` or `!`.");
  }
  const auto wrong = std::ranges::find_if_not(
      items.begin(), items.end() - 1, [&](const Item& item) { return has_item_type(item, type); });
  fail(code,
       formatted("{}, but it {} {}", wanted, items.size() == 1 ? "is" : "has", describe(*wrong)),
       hint_for_mismatch(*wrong, type));
}

}  // namespace coppice::xquery
