#include <array>

#include "xpath/xquery/atomic/cast.hpp"

namespace coppice::xquery {
namespace {

struct TypeEntry {
  std::string_view name;
  /// The type that it is derived from. `xs:anyAtomicType` for a primitive type.
  Type base = Type::any_atomic;
};

/// In the order of `Type`.
constexpr auto kTypeEntries = std::to_array<TypeEntry>({
    {"xs:untypedAtomic"},
    {"xs:string"},
    {"xs:normalizedString", Type::string},
    {"xs:token", Type::normalized_string},
    {"xs:language", Type::token},
    {"xs:NMTOKEN", Type::token},
    {"xs:Name", Type::token},
    {"xs:NCName", Type::name},
    {"xs:ID", Type::ncname},
    {"xs:IDREF", Type::ncname},
    {"xs:ENTITY", Type::ncname},
    {"xs:anyURI"},
    {"xs:boolean"},
    {"xs:double"},
    {"xs:float"},
    {"xs:decimal"},
    {"xs:integer", Type::decimal},
    {"xs:nonPositiveInteger", Type::integer},
    {"xs:negativeInteger", Type::non_positive_integer},
    {"xs:long", Type::integer},
    {"xs:int", Type::long_},
    {"xs:short", Type::int_},
    {"xs:byte", Type::short_},
    {"xs:nonNegativeInteger", Type::integer},
    {"xs:unsignedLong", Type::non_negative_integer},
    {"xs:unsignedInt", Type::unsigned_long},
    {"xs:unsignedShort", Type::unsigned_int},
    {"xs:unsignedByte", Type::unsigned_short},
    {"xs:positiveInteger", Type::non_negative_integer},
    {"xs:duration"},
    {"xs:yearMonthDuration", Type::duration},
    {"xs:dayTimeDuration", Type::duration},
    {"xs:dateTime"},
    {"xs:dateTimeStamp", Type::date_time},
    {"xs:date"},
    {"xs:time"},
    {"xs:gYearMonth"},
    {"xs:gYear"},
    {"xs:gMonthDay"},
    {"xs:gDay"},
    {"xs:gMonth"},
    {"xs:hexBinary"},
    {"xs:base64Binary"},
    {"xs:QName"},
    {"xs:NOTATION"},
    {"xs:anyAtomicType"},
    {"xs:numeric"},
    {"xs:error"},
    {"xs:anySimpleType"},
    {"xs:NMTOKENS"},
    {"xs:IDREFS"},
    {"xs:ENTITIES"},
    {"node"},
    {"map"},
    {"array"},
    {"function"},
    {"failure"},
    {"table"},
});
static_assert(kTypeEntries.size() == static_cast<std::size_t>(Type::table) + 1);

const TypeEntry& entry_of(Type type) { return kTypeEntries[static_cast<std::size_t>(type)]; }

}  // namespace

std::string_view type_name(Type type) { return entry_of(type).name; }

std::optional<Type> atomic_type_named(std::string_view local) {
  for (std::size_t index = 0; is_atomic(static_cast<Type>(index)); ++index) {
    if (kTypeEntries[index].name.substr(3) == local) return static_cast<Type>(index);
  }
  return std::nullopt;
}

bool derives_from(Type type, Type base) {
  // xs:error is a union with no members, so it is a subtype of every atomic type.
  if (type == base || (type == Type::error && is_atomic(base))) return true;
  if (base == Type::any_atomic) return type < Type::any_simple;
  if (base == Type::any_simple) return is_atomic(type);
  if (base == Type::numeric) return is_numeric(type);
  while (type != base && type != Type::any_atomic) type = entry_of(type).base;
  return type == base;
}

Type primitive_type(Type type) {
  while (entry_of(type).base != Type::any_atomic) type = entry_of(type).base;
  return type;
}

}  // namespace coppice::xquery
