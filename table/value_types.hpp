// The types that a column can have, and the texts that each can hold without loss. Inference and
// writing use the same functions, so a value that was inferred to fit always does.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::table {

/// Those before `string` are in order of preference.
enum class Type : std::uint8_t {
  boolean,
  int64,
  double_,
  date,
  timestamp,      // with no time zone
  timestamp_utc,  // with `Z` or `+00:00`
  string,
  struct_,
};

/// A set of the types before `string`, with a bit for each.
using TypeSet = std::uint8_t;
constexpr TypeSet kEveryType = (1U << static_cast<unsigned>(Type::string)) - 1;

/// The value as Parquet stores it: 0 or 1, the integer, the bits of the double, or the days or
/// microseconds since 1970. It is nothing if the type cannot hold the text without loss. `type`
/// must come before `string`.
std::optional<std::int64_t> parse_value(Type type, std::string_view text);

/// Those of `candidates` that can hold the text.
TypeSet types_of(std::string_view text, TypeSet candidates);

/// The most preferred type of a set, or `string` if it is empty.
Type preferred_type(TypeSet types);

/// As `schema` prints it. Both kinds of timestamp have one name.
std::string_view name_of(Type type);

}  // namespace coppice::table
