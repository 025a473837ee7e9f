// Casts between atomic types, and their names and canonical text. Everything that converts a value
// goes through here. A fault is a `DynamicError`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/node_source.hpp"

namespace coppice::xquery {

/// Such as `xs:dateTime`, or `map` for a type that is not atomic.
std::string_view type_name(Type type);
/// The type with this local name in XML Schema's namespace.
std::optional<Type> atomic_type_named(std::string_view local);
/// Whether `type` is `base`, is derived from it, or is a member of that union.
bool derives_from(Type type, Type base);
/// The type at the top of an atomic type's derivation, such as `xs:decimal` for `xs:int`.
Type primitive_type(Type type);

/// Casts to any target but a list type. `namespaces` resolve the prefix of an `xs:QName`.
Item cast(const Item& value, Type target, const Namespaces* namespaces = nullptr);
/// Likewise, but gives nothing in place of an error, and does so quickly.
std::optional<Item> try_cast(const Item& value, Type target,
                             const Namespaces* namespaces = nullptr);
/// Appends the result of a cast to any target.
void cast_into(const Item& value, Type target, const Namespaces* namespaces, Items& out);

/// What a cast to `xs:string` gives.
void append_text(const Item& value, std::string& out);
std::string text_of(const Item& value);
/// Of a numeric value.
double double_of(const Item& value);
/// Reads the lexical form of `xs:double`, with any whitespace around it.
std::optional<double> parse_double(std::string_view text);

/// An item as an error message shows it, such as `the xs:string "abc"`. Long text is cut short.
std::string describe(const Item& item);
/// A text in quotes for an error message, cut short if it is long.
std::string quoted_excerpt(std::string_view text);

}  // namespace coppice::xquery
