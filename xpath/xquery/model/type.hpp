// The types of XQuery's items. Every item carries one, and casts and sequence types name them.
// Related types are neighbours, so that a family is a range.
#pragma once

#include <cstdint>

namespace coppice::xquery {

enum class Type : std::uint8_t {
  untyped_atomic,
  string,
  normalized_string,
  token,
  language,
  nmtoken,
  name,
  ncname,
  id,
  idref,
  entity,
  any_uri,
  boolean,
  double_,
  float_,
  decimal,
  integer,
  non_positive_integer,
  negative_integer,
  long_,
  int_,
  short_,
  byte,
  non_negative_integer,
  unsigned_long,
  unsigned_int,
  unsigned_short,
  unsigned_byte,
  positive_integer,
  duration,
  year_month_duration,
  day_time_duration,
  date_time,
  date_time_stamp,
  date,
  time,
  g_year_month,
  g_year,
  g_month_day,
  g_day,
  g_month,
  hex_binary,
  base64_binary,
  qname,
  // No item has one of these eight as its own type. The last three are XML Schema's list types.
  notation,
  any_atomic,
  numeric,
  error,
  any_simple,
  nmtokens,
  idrefs,
  entities,
  node,
  map,
  array,
  function,
  // These two never reach the function library.
  failure,  // a dynamic error, in the place of the items that it prevented
  table,    // the build side of a join
};

constexpr bool is_atomic(Type type) { return type < Type::node; }
/// `xs:string` and the types derived from it.
constexpr bool is_string(Type type) { return type >= Type::string && type <= Type::entity; }
/// The types that compare as strings.
constexpr bool is_text(Type type) { return type <= Type::any_uri; }
constexpr bool is_numeric(Type type) {
  return type >= Type::double_ && type <= Type::positive_integer;
}
constexpr bool is_integer(Type type) {
  return type >= Type::integer && type <= Type::positive_integer;
}
/// Maps and arrays are functions too.
constexpr bool is_callable(Type type) { return type >= Type::map && type <= Type::function; }

}  // namespace coppice::xquery
