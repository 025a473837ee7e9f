// Tests values against sequence types, and applies the function conversion rules. `instance of`,
// `treat as`, declared types and the arguments of every call use these.
#pragma once

#include <string>
#include <string_view>

#include "xpath/xquery/model/item.hpp"
#include "xpath/xquery/model/sequence_type.hpp"

namespace coppice::xquery {

/// Whether one item has the item type of `type`, whatever its occurrence.
bool has_item_type(const Item& item, const SequenceType& type);
bool is_instance(Sequence items, const SequenceType& type);

/// Appends `items` with untyped values cast, and numbers and URIs promoted, to suit `type`. They
/// must already be atomized if it is atomic. The result may still not be an instance.
void convert(Sequence items, const SequenceType& type, Items& out);

/// Throws the error `code`, which says that `role` should have `type` and what it is instead.
[[noreturn]] void fail_type(Sequence items, const SequenceType& type, std::string_view code,
                            std::string_view role);

/// As a query would write them.
std::string to_string(const SequenceType& type);
std::string to_string(const NodeTest& test);

}  // namespace coppice::xquery
