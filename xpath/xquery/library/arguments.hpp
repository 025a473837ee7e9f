// Reads a call's arguments and appends its result, in the ways that many families of functions
// share: strings that may be absent, collations, and what a call keeps from row to row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/supervision.hpp"
#include "xpath/xquery/atomic/compare.hpp"
#include "xpath/xquery/atomic/decimal.hpp"
#include "xpath/xquery/model/builtin.hpp"

namespace coppice::xquery {

/// An argument of type `xs:string?`. It is empty if the argument is, or if the call has fewer.
inline std::string_view text_argument(const Call& call, std::size_t index) {
  if (index >= call.arguments.size() || call.arguments[index].empty()) return "";
  return call.arguments[index].front().text();
}

/// The call's memo, which is made on first use. A function must always ask for the same type.
template <typename T>
T& memo_of(Call& call) {
  if (!call.memo) call.memo = std::make_shared<T>();
  return *static_cast<T*>(call.memo.get());
}

/// The collation that an argument names, or the default one if it is empty or the call has fewer.
/// This uses the call's memo.
const Collation* collation_argument(Call& call, std::size_t index);
/// That collation, with the implicit time zone.
inline CompareRules rules_argument(Call& call, std::size_t index) {
  return {collation_argument(call, index), call.settings.zone_minutes};
}

/// The value of an option in the map that an argument holds, converted to an atomic type. Nothing
/// if there is no such option or argument. A value of another type is XPTY0004.
std::optional<Item> option_argument(const Call& call, std::size_t index, std::string_view name,
                                    Type type);

inline void append_items(Sequence items, Items& out) {
  checkpoint_after(1 + items.size());
  out.insert(out.end(), items.begin(), items.end());
}
inline void return_boolean(Call& call, bool value) { call.out.push_back(Item::of_boolean(value)); }
inline void return_count(Call& call, std::size_t count) {
  call.out.push_back(Item::of_integer(static_cast<std::int64_t>(count)));
}
/// Returns a part of the first argument, which is an `xs:string?`, without copying it.
inline void return_part(Call& call, std::string_view part) {
  call.out.push_back(part.empty() ? Item::of_text("") : call.arguments[0].front().substring(part));
}

}  // namespace coppice::xquery
